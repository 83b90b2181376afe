"""Gives Mercurial a login from the environment, so that it is in no argument and no file."""

from mercurial import encoding, pycompat

# Mercurial passes a password through these, and they take nothing but ASCII.
pycompat.strurl = lambda text: text.decode("latin-1") if isinstance(text, bytes) else text
pycompat.bytesurl = lambda text: text.encode("latin-1") if isinstance(text, str) else text


def uipopulate(ui):
    for key in (b"prefix", b"username", b"password"):
        ui.setconfig(b"auth", b"ws." + key, encoding.environ[b"WS_" + key.upper()], b"ws")
