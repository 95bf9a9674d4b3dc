"""Debian's FBB uses our TNC as its hostmode TNC, and the window reads mail from it."""

import pytest

from packetgui.ax25.address import Route
from packetgui.mail.bbs_lists import save_account
from packetgui.mail.records import Account, Folder
from packetgui.store.profile import Profile
from tests.support.peers.kiss_air import kiss_air
from tests.support.processes import tnc_process
from tests.support.window.operator import CONTROL

fbb = pytest.importorskip("tests.support.peers.fbb", reason="needs Linux")


@pytest.mark.parametrize("firmware", ["turbo", "tf27"])
def test_mail_is_read_from_fbb_on_our_tnc(tmp_path, open_window, firmware):
    with (
        fbb.short_folder() as root,
        kiss_air() as air,
        tnc_process(tmp_path, f"hostmode+pty://{root}/tnc", air, "--firmware", firmware),
        fbb.running_fbb(root, tnc=root / "tnc"),
    ):
        body = b"".join(b"Line %d of a message that fills several frames.\r" % n for n in range(30))
        fbb.post([(b"SP DL1AAA", b"Over the air", body)])
        save_account(Profile.at(tmp_path).database(False), "", Account("DB0TST", Route.parse("DB0TST-8")))
        operator = open_window(
            air, name="Anna", city="Ulm", zip_code="89073", home_box="DB0TST", init_commands=("F 500", "N 40")
        )
        service = operator.mail.service
        operator.press("G", CONTROL)
        operator.until(lambda: "1 new message" in operator.window.notice_banner.text, 90)
        [summary] = service.store.summaries(Folder.INBOX)
        assert body in service.store.get(summary.id).raw
        operator.finish()
