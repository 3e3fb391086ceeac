/** Where a bundle finds `millrace`. Stored bundles run under later releases, so the name never changes. */
export const RUNTIME_SYMBOL = "millrace.runtime";
