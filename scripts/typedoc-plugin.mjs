/**
 * Links the generated protocol classes to the page that explains them. Users import them from
 * tsinput/wayland/protocols/, and their own reference is each protocol's XML.
 *
 * @type {(app: import("typedoc").Application) => void}
 */
export function load(app) {
  app.converter.addUnknownSymbolResolver((_reference, _owner, _part, symbol) =>
    symbol?.packagePath.startsWith("src/wayland/protocols/")
      ? "../documents/wayland.html#protocols"
      : undefined,
  );
}
