"""This module keeps passwords in the system's keyring.

Without one, they go into a file that only its owner can read.
"""

import json
import logging
from pathlib import Path

from packetgui.i18n import tr
from packetgui.store.files import StoreError, newer_format_error, read_text, write_text

_log = logging.getLogger(__name__)
_SERVICE = "packetgui"
_VERSION = 1


def host_secret_name(address: str, user: str, call: str) -> str:
    """Return the name of the password for a host at `host:port`, for `load_secret` and `save_secret`.

    Without a user in the host's URL, it belongs to the callsign, whatever its SSID.
    """
    return f"{user or call.partition('-')[0]} at telnet://{address.lower()}"


def load_secret(fallback: Path, name: str) -> str:
    """Return the named password from the `fallback` file or the keyring, or an empty string."""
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
    """Store the password in the keyring. Return False if it had to go into the `fallback` file instead."""
    import keyring

    in_file = _from_file(fallback)
    for_file = {key: value for key, value in in_file.items() if key != name}
    try:
        keyring.set_password(_SERVICE, name, secret)
    except keyring.errors.KeyringError as error:
        _log.info("no keyring: %s", error)
        for_file[name] = secret
    if for_file != in_file:
        text = json.dumps({"version": _VERSION, "passwords": for_file}, indent=1)
        write_text(fallback, text, private=True, own=True)
    return name not in for_file


def _from_file(path: Path) -> dict[str, str]:
    try:
        stored = json.loads(read_text(path) or f'{{"version": {_VERSION}, "passwords": {{}}}}')
        version = stored["version"]
        passwords = {name: str(secret) for name, secret in stored["passwords"].items()}
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise StoreError(tr("Cannot use {path}: {cause}.", path=path, cause=error)) from error
    if version != _VERSION:
        raise newer_format_error(path, version)
    return passwords
