"""These steps are shared by the window's telnet tests."""

from tests.support.telnet_host import PASSWORD

FBB_URL = "telnet://bbs.test:6300?kind=fbb"


def open_without_device(open_window, **settings):
    """Open the window, and cancel the first-start dialog."""
    operator = open_window(None, ready=False, **settings)
    operator.until(lambda: operator.dialog)
    operator.click("Cancel")
    return operator


def fill_in(operator, form, password=PASSWORD, kind="fbb"):
    """Type the host `bbs.test` and the password into a HostForm, and leave the port at its default."""
    operator.qtbot.keyClicks(form.host, "bbs.test")
    form.kind.setCurrentIndex(form.kind.findData(kind))
    operator.qtbot.keyClicks(form.password, password)


def files_with_password(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return [path for path in files if PASSWORD.lower().encode() in path.read_bytes().lower()]
