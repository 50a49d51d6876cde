"""QR codes as pictures. ZXing draws one in a fifth of the time of the pure Python encoders."""

import base64
import io

import zxingcpp
from PIL import Image


def _encode(text: str) -> zxingcpp.Barcode:
    return zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat.QRCode, ec_level="M")


def png(text: str) -> bytes:
    pixels, file = memoryview(_encode(text).to_image(scale=5)), io.BytesIO()  # type: ignore[arg-type]
    assert pixels.shape
    Image.frombytes("L", (pixels.shape[1], pixels.shape[0]), pixels).convert("1", dither=Image.Dither.NONE).save(
        file, "png"
    )
    return file.getvalue()


def data_uri(text: str) -> str:
    return f"data:image/png;base64,{base64.b64encode(png(text)).decode()}"


def svg(text: str) -> str:
    drawing = _encode(text).to_svg(add_quiet_zones=False)
    return drawing[drawing.index("<svg") :]
