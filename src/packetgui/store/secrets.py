"""Passwords: in the system's keyring, or where there is none, in a file that only its owner can read."""

import json
import logging
from pathlib import Path

from packetgui.i18n import tr
from packetgui.store.files import StoreError, read_text, write_text

_log = logging.getLogger(__name__)
_SERVICE, _VERSION = "packetgui", 1


def load_secret(fallback: Path, name: str) -> str:
    if secret := _from_file(fallback).get(name):
        return secret
    import keyring

    try:
        return keyring.get_password(_SERVICE, name) or ""
    except keyring.errors.NoKeyringError:
        return ""
    except keyring.errors.KeyringError as error:
        raise StoreError(
            tr("The system’s keyring does not give out the password: {cause}", cause=error)
        ) from error


def save_secret(fallback: Path, name: str, secret: str) -> bool:
    """False if it had to go into the file."""
    import keyring

    in_file = _from_file(fallback)
    others = {key: value for key, value in in_file.items() if key != name}
    try:
        keyring.set_password(_SERVICE, name, secret)
    except keyring.errors.KeyringError as error:
        _log.info("no keyring: %s", error)
        others[name] = secret
    if others != in_file:
        text = json.dumps({"version": _VERSION, "passwords": others}, indent=1)
        write_text(fallback, text, private=True, own=True)
    return name not in others


def _from_file(path: Path) -> dict[str, str]:
    try:
        stored = json.loads(read_text(path) or f'{{"version": {_VERSION}, "passwords": {{}}}}')
        version, passwords = (
            stored["version"],
            {name: str(secret) for name, secret in stored["passwords"].items()},
        )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise StoreError(tr("Cannot use {path}: {cause}.", path=path, cause=error)) from error
    if version != _VERSION:
        raise StoreError(
            tr("{path} has format {version}, which needs a newer packetgui.", path=path, version=version)
        )
    return passwords
