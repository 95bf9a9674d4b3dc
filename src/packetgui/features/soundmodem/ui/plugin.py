"""This module adds the waterfall, the level meter, the calibration and recordings to the window.

`recordings` is imported late, since it brings numpy and numba.
"""

import asyncio
from datetime import datetime
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from packetgui.errors import InputError, PacketError
from packetgui.i18n import tr, trn
from packetgui.ui.shell.api import Action, Shell
from packetgui.ui.widgets.banner import Banner
from packetgui.ui.widgets.basic import ask_for_file, spawn
from packetgui.ui.widgets.lazy import OnDemand

if TYPE_CHECKING:
    from packetgui.features.soundmodem.recordings import Recorder
    from packetgui.features.soundmodem.ui.waterfall_pane import WaterfallPane


def install(shell: Shell, service: None) -> "SoundModemPlugin":
    return SoundModemPlugin(shell)


class SoundModemPlugin:
    """A SoundModemPlugin builds its widgets only when there is a sound port, or they are asked for."""

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._station = shell.station
        self._holder = OnDemand(self._build_pane)
        self._player: asyncio.Task[None] | None = None
        self._recorder: Recorder | None = None
        shell.layout_values.setdefault("sound", "false")
        shell.on_devices_changed(self._follow_devices)
        shell.before_hanging_up += [self._stop_playing, self._stop_recording]
        shell.add_actions(
            "radio panes", shell.add_dock("waterfall", tr("Waterfall"), self._holder, beside_monitor=True)
        )
        shell.add_actions(
            "calibration",
            Action("set up", tr("Set up the radio…"), self._open_calibration),
            Action("tx delay", tr("Find the TX delay…"), self._find_tx_delay),
        )
        shell.add_actions(
            "recordings",
            Action("open recording", tr("Open recording…"), self._ask_for_recording, "Ctrl+O"),
            Action("record", tr("Record, or stop recording"), self._toggle_recording),
        )

    @property
    def pane(self) -> "WaterfallPane":
        return self._holder.get()

    @cached_property
    def playing(self) -> Banner:
        """Return the banner that shows how the decoding of a recording goes."""
        banner = Banner()
        self._shell.add_banner("playing", banner)
        return banner

    @cached_property
    def recording(self) -> Banner:
        """Return the banner that is shown while audio is recorded."""
        banner = Banner(dismissable=False)
        self._shell.add_banner("recording", banner)
        return banner

    def play(self, path: Path) -> None:
        """Decode an audio file into the monitor."""
        self._stop_playing()
        self._player = spawn(self._play(path))

    def record(self, path: Path) -> None:
        """Write the audio of the waterfall's port into a file."""
        from packetgui.features.soundmodem.recordings import Recorder

        self._stop_recording()
        self._recorder = Recorder(path, self._on_recording_failed)
        self.pane.audio.connect(self._recorder.add)
        text = tr("Recording to {path}", path=path)
        self.recording.say(text, button=(tr("Stop"), self._stop_recording), lasting=True)

    def _build_pane(self) -> "WaterfallPane":
        """Build the waterfall's pane, and the level meter in the status bar that it feeds."""
        from packetgui.features.soundmodem.ui.scopes import LevelMeter
        from packetgui.features.soundmodem.ui.waterfall_pane import WaterfallPane

        self.meter = LevelMeter()
        self.meter.hide()
        self._shell.add_status_widget(self.meter, after_lamps=True)
        pane = WaterfallPane(self._station)
        pane.audio.connect(self.meter.add)
        pane.show_devices()
        return pane

    def _follow_devices(self) -> None:
        shell = self._shell
        has_sound = bool(self._station.sound_ports)
        self._stop_recording()
        if has_sound or self._holder.built:
            self.pane.show_devices()
            self.meter.setVisible(has_sound)
        # The waterfall comes and goes with the sound modem. In between, the operator decides.
        had_sound = shell.layout_values["sound"] == "true"
        shell.layout_values["sound"] = "true" if has_sound else "false"
        if has_sound and not had_sound:
            shell.show_dock("waterfall")
        elif had_sound and not has_sound:
            shell.hide_dock("waterfall")

    def _open_calibration(self) -> None:
        from packetgui.features.soundmodem.ui.calibration_dialog import CalibrationDialog

        self._check_has_sound()
        CalibrationDialog(self._shell.window, self._station, self.pane, self._find_tx_delay).open()

    def _find_tx_delay(self) -> None:
        from packetgui.features.soundmodem.ui.tx_delay_dialog import TxDelayDialog

        TxDelayDialog(self._shell.window, self._station, self._shell.save_settings).open()

    def _check_has_sound(self) -> None:
        if not self._station.sound_ports:
            raise InputError(
                tr("This needs the sound modem. Choose a sound card as the device in the settings.")
            )

    def _ask_for_recording(self) -> None:
        kinds = tr("Audio (*.wav *.flac *.ogg);;All files (*)")
        ask_for_file(self._shell.window, tr("Open recording"), self.play, kinds=kinds)

    def _toggle_recording(self) -> None:
        if self._recorder:
            self._stop_recording()
        else:
            self._check_has_sound()
            ask_for_file(self._shell.window, tr("Record"), self.record, f"{datetime.now():%Y-%m-%d-%H%M}.wav")

    def _stop_recording(self) -> None:
        if self._recorder:
            self.pane.audio.disconnect(self._recorder.add)
            self._recorder.stop()
            self._recorder = None
            self.recording.hide()

    def _on_recording_failed(self, error: BaseException) -> None:
        self._stop_recording()
        self._station.warn(tr("{cause} The recording has stopped.", cause=error))

    def _stop_playing(self) -> None:
        if self._player:
            self._player.cancel()
            self.playing.hide()

    async def _play(self, path: Path) -> None:
        def show_progress(percent: float) -> None:
            text = tr("Decoding {name}: {n} %", name=path.name, n=round(percent))
            if task and not task.cancelling():
                self.playing.say(text, button=(tr("Cancel"), self._stop_playing), lasting=True)

        task = asyncio.current_task()
        show_progress(0)
        await asyncio.to_thread(import_module, "packetgui.features.soundmodem.recordings")
        from packetgui.features.soundmodem.recordings import play

        try:
            shown, left_out = await play(path, self._station.monitored.emit, show_progress)
        except PacketError as error:
            self.playing.say(str(error), warning=True)
            return
        text = trn(
            "{n} frame from {name} is in the monitor.",
            "{n} frames from {name} are in the monitor.",
            shown,
            name=path.name,
        )
        if left_out:
            text += " " + trn(
                "{n} more is not AX.25: “packetgui decode” prints it.",
                "{n} more are not AX.25: “packetgui decode” prints them.",
                left_out,
            )
        self.playing.say(text)
