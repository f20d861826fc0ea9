"""The form of test/apps/form.ts in Qt 6."""

from PyQt6 import QtCore, QtGui, QtWidgets


def report(text):
    print(f"<{text}>", flush=True)


class Source(QtWidgets.QLabel):
    def mouseMoveEvent(self, event):
        data = QtCore.QMimeData()
        data.setText("cargo")
        drag = QtGui.QDrag(self)
        drag.setMimeData(data)
        drag.exec(QtCore.Qt.DropAction.CopyAction)


class Target(QtWidgets.QLabel):
    def dragEnterEvent(self, event):
        event.acceptProposedAction()

    def dropEvent(self, event):
        report(f"dropped {event.mimeData().text()}")


class Canvas(QtWidgets.QLabel):
    def event(self, event):
        kinds = QtCore.QEvent.Type
        if event.type() == kinds.NativeGesture and event.value() > 0:
            report("zoomed")
        elif event.type() == kinds.TabletMove and event.pressure() > 0:
            report("pen")
        elif event.type() == kinds.MouseButtonPress:
            report("press 1")
        elif event.type() == kinds.MouseButtonDblClick:
            report("press 2")
        else:
            return super().event(event)
        return True


def place(widget, *geometry):
    widget.setParent(window)
    widget.setGeometry(*geometry)
    return widget


application = QtWidgets.QApplication([])
application.setCursorFlashTime(0)
window = QtWidgets.QWidget(None, QtCore.Qt.WindowType.FramelessWindowHint)
window.setWindowTitle("Form")
window.resize(600, 400)

entry = place(QtWidgets.QLineEdit(), 20, 20, 300, 40)
entry.returnPressed.connect(lambda: (report(f"text {entry.text()}"), entry.clear()))
place(QtWidgets.QPushButton("Button"), 340, 20, 100, 40).clicked.connect(lambda: report("clicked"))

choice = place(QtWidgets.QComboBox(), 460, 20, 100, 40)
choice.addItems(["first", "second"])
choice.currentTextChanged.connect(lambda text: report(f"chose {text}"))

lines = place(QtWidgets.QListWidget(), 20, 80, 300, 200)
lines.addItems(["line"] * 200)
lines.verticalScrollBar().valueChanged.connect(lambda: report("scrolled"))

place(Source("Source"), 340, 80, 100, 80)
place(Target("Target"), 460, 80, 100, 80).setAcceptDrops(True)
place(Canvas("Canvas"), 340, 180, 240, 200)
place(QtWidgets.QLabel(), 20, 300, 100, 50).setStyleSheet("background: #ff0000")

window.show()
report("ready")
application.exec()
