packages:
  - packages/*
engineStrict: true
