"""The form of test/apps/form.ts in GTK. The argument is the version, 3 or 4."""

import sys

import gi

GTK4 = sys.argv[1] == "4"
gi.require_version("Gtk", sys.argv[1] + ".0")
gi.require_version("Gdk", sys.argv[1] + ".0")
from gi.repository import Gdk, GLib, Gtk


def report(text):
    print(f"<{text}>", flush=True)


def place(widget, x, y, width, height):
    widget.set_size_request(width, height)
    fixed.put(widget, x, y)
    return widget


def contain(parent, child):
    (parent.set_child if GTK4 else parent.add)(child)
    return parent


def area(text):
    return Gtk.Label(label=text) if GTK4 else contain(Gtk.EventBox(), Gtk.Label(label=text))


def gesture(kind, widget):
    made = kind.new() if GTK4 else kind.new(widget)
    if GTK4:
        widget.add_controller(made)
    else:
        widget.add_events(Gdk.EventMask.TOUCH_MASK | Gdk.EventMask.TOUCHPAD_GESTURE_MASK)
    gestures.append(made)
    return made


gestures = []
fixed = Gtk.Fixed()
window = contain(Gtk.Window(title="Form", decorated=False), fixed)
window.set_default_size(600, 400)

entry = place(Gtk.Entry(), 20, 20, 300, 40)
entry.connect("activate", lambda _: (report(f"text {entry.get_text()}"), entry.set_text("")))
place(Gtk.Button(label="Button"), 340, 20, 100, 40).connect("clicked", lambda _: report("clicked"))

choice = place(Gtk.ComboBoxText(), 460, 20, 100, 40)
for name in ("first", "second"):
    choice.append_text(name)
choice.set_active(0)
choice.connect("changed", lambda _: report(f"chose {choice.get_active_text()}"))

scrolled = place(contain(Gtk.ScrolledWindow(), Gtk.Label(label="line\n" * 200)), 20, 80, 300, 200)
scrolled.get_vadjustment().connect("value-changed", lambda _: report("scrolled"))

source, target = place(area("Source"), 340, 80, 100, 80), place(area("Target"), 460, 80, 100, 80)
if GTK4:
    gesture(Gtk.DragSource, source).set_content(Gdk.ContentProvider.new_for_value("cargo"))
    drop = Gtk.DropTarget.new(str, Gdk.DragAction.COPY)
    drop.connect("drop", lambda _, text, *rest: report(f"dropped {text}") or True)
    target.add_controller(drop)
else:
    source.drag_source_set(Gdk.ModifierType.BUTTON1_MASK, [], Gdk.DragAction.COPY)
    source.drag_source_add_text_targets()
    source.connect("drag-data-get", lambda _, context, data, *rest: data.set_text("cargo", -1))
    target.drag_dest_set(Gtk.DestDefaults.ALL, [], Gdk.DragAction.COPY)
    target.drag_dest_add_text_targets()
    target.connect("drag-data-received", lambda *given: report(f"dropped {given[4].get_text()}"))

canvas = place(area("Canvas"), 340, 180, 240, 200)
gesture(Gtk.GestureLongPress, canvas).connect("pressed", lambda *_: report("long press"))
gesture(Gtk.GestureZoom, canvas).connect(
    "scale-changed", lambda _, scale: scale > 1.3 and report("zoomed")
)
gesture(Gtk.GestureStylus, canvas).connect("motion", lambda *_: report("pen"))
gesture(Gtk.GestureClick if GTK4 else Gtk.GestureMultiPress, canvas).connect(
    "pressed", lambda _, count, *rest: report(f"press {count}")
)

marker = place(Gtk.Box(), 20, 300, 100, 50)
style = Gtk.CssProvider()
css = "* { background: #ff0000; }"
if GTK4:
    style.load_from_string(css)
else:
    style.load_from_data(css.encode())
marker.get_style_context().add_provider(style, Gtk.STYLE_PROVIDER_PRIORITY_USER)

(window.present if GTK4 else window.show_all)()
report("ready")
GLib.MainLoop().run()
