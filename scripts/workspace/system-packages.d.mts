export function ensureSystemPackages(more?: readonly string[]): Promise<void>;
