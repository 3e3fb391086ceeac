import { useEffect, useState } from "preact/hooks";

export type Theme = "light" | "dark";

const system = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = (): Theme => (system.matches ? "dark" : "light");

function apply(): Theme {
  const theme = (localStorage.getItem("theme") as Theme | null) ?? systemTheme();
  document.documentElement.dataset["theme"] = theme;
  return theme;
}

/** The system's theme, unless the person has switched away from it. */
export function useTheme(): [theme: Theme, toggle: () => void] {
  const [theme, setTheme] = useState(apply);
  useEffect(() => system.addEventListener("change", () => setTheme(apply())), []);
  const toggle = (): void => {
    const next = theme === "dark" ? "light" : "dark";
    if (next === systemTheme()) localStorage.removeItem("theme");
    else localStorage.setItem("theme", next);
    setTheme(apply());
  };
  return [theme, toggle];
}
