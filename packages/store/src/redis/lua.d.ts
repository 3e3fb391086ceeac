/** The bundler and the test runner load these files as text. */
declare module "*.lua" {
  const source: string;
  export default source;
}
