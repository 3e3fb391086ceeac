import type { ComponentChildren, VNode } from "preact";

interface CardProps {
  readonly title: string;
  /** Names its place in the page's grid. */
  readonly area: string;
  /** Shown opposite the title. */
  readonly aside?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Card({ title, area, aside, children }: CardProps): VNode {
  return (
    <section class={`card ${area}`} aria-label={title}>
      <header>
        <h2>{title}</h2>
        <div class="aside">{aside}</div>
      </header>
      {children}
    </section>
  );
}

/** Says what is missing, and what would bring it. */
export function Empty({ title, children }: { readonly title: string; readonly children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <strong>{title}</strong>
      <span>{children}</span>
    </div>
  );
}
