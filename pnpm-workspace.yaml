packages:
  - packages/*
engineStrict: true
# Their binaries come as optional dependencies, so their install scripts have nothing to do.
ignoredBuiltDependencies:
  - esbuild
  - msgpackr-extract
  - protobufjs
peerDependencyRules:
  allowedVersions:
    # It is given finished declarations, and never loads the compiler. Its later releases need Node 22.
    rolldown-plugin-dts>typescript: "7"
