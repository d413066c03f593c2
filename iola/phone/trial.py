"""Serves a site over HTTPS, to try it on one's own phone. Motion needs a secure page."""

import socket
import ssl
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from iola.atomic import writing
from iola.phone.folder import PAGE, written_files
from iola.phone.runtime import cache_folder

if TYPE_CHECKING:
    from aiohttp import web

VALID_DAYS = 365
RENEW_AFTER_DAYS = 300


def serve(
    site: Path, listener: socket.socket, token: str | None, ready: Callable[[], None]
) -> None:
    """Until interrupted. Only the files that `iola publish` wrote are served, under the token."""
    from aiohttp import web

    names, home = written_files(site), f"/{token}/" if token else "/"

    async def answer(request: "web.Request") -> "web.StreamResponse":
        name = request.match_info["name"] or PAGE
        if name not in names:
            raise web.HTTPNotFound
        kind = {"Content-Type": "text/javascript"} if name.endswith(".js") else {}
        return web.FileResponse(site / name, headers=kind)

    application = web.Application()
    application.router.add_get(home + "{name:.*}", answer)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(_certificate())
    web.run_app(
        application,
        sock=listener,
        ssl_context=context,
        print=lambda _: ready(),
        access_log=None,
        shutdown_timeout=1,
    )


def _certificate() -> Path:
    """It is kept, so that a phone which has accepted it does not ask again."""
    path = cache_folder() / "trial-certificate.pem"
    with suppress(OSError):
        if datetime.now(UTC).timestamp() - path.stat().st_mtime < RENEW_AFTER_DAYS * 86_400:
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(path)
            return path
    path.parent.mkdir(parents=True, exist_ok=True)
    with writing(path) as scratch:
        scratch.chmod(0o600)
        scratch.write_bytes(_self_signed())
    return path


def _self_signed() -> bytes:
    """A key and its certificate, which can vouch for no other."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.x509.oid import ExtendedKeyUsageOID

    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Iola, on your own computer")])
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=VALID_DAYS))
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return private + certificate.public_bytes(pem)
