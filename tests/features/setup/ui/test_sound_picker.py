import pytest
from PySide6.QtWidgets import QFormLayout, QWidget

from packetgui.features.setup.ui.sound_picker import SoundPicker
from packetgui.ports.sound_options import PttChoice, SoundOptions


@pytest.fixture
def form(qapp):
    page = QWidget()
    yield QFormLayout(page)
    page.deleteLater()


def test_the_data_input_is_chosen_and_the_address_of_rigctld_stays(form):
    picker = SoundPicker(form, SoundOptions(ptt=PttChoice.parse("rigctld:127.0.0.1:4533")))
    picker.ptt.setCurrentText("rigctld, data input")
    assert str(picker.value().ptt) == "rigctld-data:127.0.0.1:4533"


def test_a_stored_choice_of_the_data_input_is_shown_and_kept(form):
    options = SoundOptions(ptt=PttChoice.parse("rigctld-data:127.0.0.1:4533"))
    picker = SoundPicker(form, options)
    assert picker.ptt.currentText() == "rigctld, data input"
    assert picker.value() == options
