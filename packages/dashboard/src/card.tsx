import type { ComponentChildren, VNode } from "preact";

interface CardProps {
  readonly title: string;
  /** The name of the card's area in the page's CSS grid. */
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

/** The placeholder for a card with nothing to show. It says what is missing, and how to get it. */
export function Empty({ title, children }: { readonly title: string; readonly children?: ComponentChildren }): VNode {
  return (
    <div class="empty">
      <strong>{title}</strong>
      <span>{children}</span>
    </div>
  );
}
