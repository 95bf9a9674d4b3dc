"""What the Radio menu does: the set-up dialogs, and recordings."""

import asyncio
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from packetgui.errors import InputError, PacketError
from packetgui.features.soundmodem.ui.waterfall_pane import RadioPane
from packetgui.i18n import tr, trn
from packetgui.station.settings import Settings
from packetgui.station.station import Station
from packetgui.ui.widgets.banner import Banner
from packetgui.ui.widgets.basic import ask_for_file, spawn

if TYPE_CHECKING:
    from packetgui.features.soundmodem.recordings import Recorder


class RadioMenu:
    """`recordings` is imported late, since it brings numpy and numba."""

    def __init__(
        self, window: QWidget, station: Station, pane: RadioPane, save: Callable[[Settings], object]
    ) -> None:
        self._window, self._station, self._pane, self._save = window, station, pane, save
        self.playing, self.recording = Banner(), Banner(dismissable=False)
        self._player: asyncio.Task[None] | None = None
        self._recorder: Recorder | None = None

    def set_up(self) -> None:
        from packetgui.features.soundmodem.ui.calibration_dialog import TuningDialog

        self._need_sound()
        TuningDialog(self._window, self._station, self._pane, self.find_tx_delay).open()

    def find_tx_delay(self) -> None:
        from packetgui.features.soundmodem.ui.tx_delay_dialog import TxDelayDialog

        TxDelayDialog(self._window, self._station, self._save).open()

    def open_recording(self) -> None:
        ask_for_file(
            self._window,
            tr("Open recording"),
            self.play,
            kinds=tr("Audio (*.wav *.flac *.ogg);;All files (*)"),
        )

    def toggle_recording(self) -> None:
        if self._recorder:
            self.stop_recording()
        else:
            self._need_sound()
            ask_for_file(
                self._window, tr("Record"), self.record, new_name=f"{datetime.now():%Y-%m-%d-%H%M}.wav"
            )

    def play(self, path: Path) -> None:
        self._stop_playing()
        self._player = spawn(self._play(path))

    def record(self, path: Path) -> None:
        from packetgui.features.soundmodem.recordings import Recorder

        self.stop_recording()
        self._recorder = Recorder(path, self._recording_failed)
        self._pane.audio.connect(self._recorder.add)
        self.recording.say(
            tr("Recording to {path}", path=path), button=(tr("Stop"), self.stop_recording), lasting=True
        )

    def stop_recording(self) -> None:
        if self._recorder:
            self._pane.audio.disconnect(self._recorder.add)
            self._recorder.stop()
            self._recorder = None
            self.recording.hide()

    def close(self) -> None:
        self._stop_playing()
        self.stop_recording()

    def _need_sound(self) -> None:
        if not self._pane.port:
            raise InputError(
                tr("This needs the sound modem. Choose a sound card as the device in the settings.")
            )

    def _recording_failed(self, error: BaseException) -> None:
        self.stop_recording()
        self._station.warn(tr("{cause} The recording has stopped.", cause=error))

    def _stop_playing(self) -> None:
        if self._player:
            self._player.cancel()
        self.playing.hide()

    async def _play(self, path: Path) -> None:
        def progress(percent: float) -> None:
            text = tr("Decoding {name}: {n} %", name=path.name, n=round(percent))
            if task and not task.cancelling():
                self.playing.say(text, button=(tr("Cancel"), self._stop_playing), lasting=True)

        task = asyncio.current_task()
        progress(0)
        await asyncio.to_thread(__import__, "packetgui.features.soundmodem.recordings")
        from packetgui.features.soundmodem.recordings import play

        try:
            shown, odd = await play(path, self._station.monitored.emit, progress)
        except PacketError as error:
            self.playing.say(str(error), warning=True)
            return
        texts = [
            trn(
                "{n} frame from {name} is in the monitor.",
                "{n} frames from {name} are in the monitor.",
                shown,
                name=path.name,
            )
        ]
        if odd:
            texts.append(
                trn(
                    "{n} more is not AX.25: “packetgui decode” prints it.",
                    "{n} more are not AX.25: “packetgui decode” prints them.",
                    odd,
                )
            )
        self.playing.say(" ".join(texts))
