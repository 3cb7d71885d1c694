"""Writes the samples of version 3 and their forgeries. A file that exists is never written again."""

import json
from pathlib import Path

from test_corpus import slug

import exactred as er

HERE = Path(__file__).parent


def write_new_files(certificates, forgeries, suffix):
    """`certificates` is a dict by name. A forgery's name ends with the suffix, which may hold {number}."""
    kept = HERE.parent / "certificates_v3"
    files = {kept / f"{name}.json": certificate.to_bytes() for name, certificate in certificates.items()}
    for number, forgery in enumerate(forgeries):
        verdict = er.verify(forgery)
        name = f"{slug(verdict.message)}.{suffix.format(number=number)}.json"
        text = json.dumps(forgery, separators=(",", ":"))
        files[HERE / "refused" / verdict.status / name] = text.encode() + b"\n"
    for path, content in files.items():
        if not path.exists():
            path.write_bytes(content)
