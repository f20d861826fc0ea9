"""A GTK 3 window with a menu, a tooltip and a dialog."""

import gi

gi.require_version("Gdk", "3.0")
gi.require_version("Gtk", "3.0")
from gi.repository import Gdk, Gtk


def ask(_):
    dialog = Gtk.MessageDialog(
        transient_for=window, title="Question", text="Go on?", buttons=Gtk.ButtonsType.OK
    )
    dialog.run()
    dialog.destroy()
    print("<answered>", flush=True)


style = Gtk.CssProvider()
style.load_from_data(b"menu { background: #00ff00; } tooltip { background: #0000ff; }")
Gtk.StyleContext.add_provider_for_screen(
    Gdk.Screen.get_default(), style, Gtk.STYLE_PROVIDER_PRIORITY_USER
)

menu = Gtk.Menu()
for label, action in (
    ("Ask", ask),
    ("Maximise", lambda _: window.maximize()),
    ("Fullscreen", lambda _: window.fullscreen()),
):
    item = Gtk.MenuItem(label=label)
    item.connect("activate", action)
    menu.append(item)
bar = Gtk.MenuBar()
bar.append(Gtk.MenuItem(label="Window", submenu=menu))

box = Gtk.Box(orientation=Gtk.Orientation.VERTICAL)
box.pack_start(bar, False, False, 0)
box.pack_start(Gtk.Button(label="Button", tooltip_text="A tooltip"), True, True, 0)

window = Gtk.Window(title="Windows", default_width=400, default_height=240)
window.add(box)
window.connect("destroy", Gtk.main_quit)
window.show_all()
Gtk.main()
