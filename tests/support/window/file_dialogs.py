from PySide6.QtWidgets import QFileDialog, QLineEdit


def choose_file(operator, path):
    operator.until(lambda: isinstance(operator.dialog, QFileDialog))
    operator.settle()
    operator.dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    operator.dialog.accept()
    operator.until(lambda: not operator.window.tasks)
    operator.settle()
