"""The network's layers, and the file of its weights, which crates/scan/src/network.rs describes."""

import struct
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import nn

from .typeset import ALPHABET

# After the classes, each step has a glyph's presence, the line's drop and the type's size.
PRESENCE, DROP, SIZE = range(len(ALPHABET), len(ALPHABET) + 3)
OUTPUTS = SIZE + 1
HEAD = struct.Struct("<4I")


@dataclass(frozen=True)
class Layer:
    channels: int
    # Of its kernel.
    rows: int
    columns: int
    stride: int

    @property
    def padding(self) -> int:
        return (self.columns - self.stride) // 2


# Two layers see strokes, the third whole glyphs, and the next two their neighbours, two digits to each side.
# The last gives two steps for each of its columns. Channels come in sixteens, to fill vector registers.
LAYERS = [
    Layer(16, rows=6, columns=6, stride=2),
    Layer(64, rows=4, columns=4, stride=2),
    Layer(160, rows=4, columns=3, stride=1),
    Layer(128, rows=1, columns=3, stride=1),
    Layer(128, rows=1, columns=3, stride=1),
    Layer(2 * OUTPUTS, rows=1, columns=1, stride=1),
]


def network(is_normalised: bool) -> nn.Sequential:
    """With random weights. Each layer is three modules, but for the last."""
    modules, inputs = [], 1
    for layer in LAYERS:
        modules += [
            nn.Conv2d(inputs, layer.channels, (layer.rows, layer.columns), layer.stride, (0, layer.padding)),
            nn.BatchNorm2d(layer.channels) if is_normalised else nn.Identity(),
            nn.ReLU(inplace=True),
        ]
        inputs = layer.channels
    return nn.Sequential(*modules[:-2]).to(memory_format=torch.channels_last)


def to_bytes(model: nn.Sequential) -> bytes:
    """Batch normalisation is folded into the weights."""
    modules, content = list(model.eval()), b""
    for number, layer in enumerate(LAYERS):
        convolution, *rest = modules[3 * number : 3 * number + 2]
        if rest and isinstance(rest[0], nn.BatchNorm2d):
            convolution = nn.utils.fuse_conv_bn_eval(convolution, rest[0])
        content += HEAD.pack(layer.channels, layer.rows, layer.columns, layer.stride)
        for numbers in (convolution.bias, convolution.weight.permute(3, 2, 1, 0)):
            content += numbers.detach().numpy().astype("<f4").tobytes()
    return content


def from_bytes(content: bytes) -> nn.Sequential:
    model, offset = network(is_normalised=False), 0
    for convolution in list(model)[::3]:
        offset += HEAD.size
        for numbers in (convolution.bias.data, convolution.weight.data.permute(3, 2, 1, 0)):
            stored = np.frombuffer(content, "<f4", numbers.numel(), offset)
            numbers.copy_(torch.tensor(stored).view(numbers.shape))
            offset += stored.nbytes
    return model


def write(content: bytes, path: Path) -> None:
    partial = path.with_suffix(".partial")
    partial.write_bytes(content)
    partial.replace(path)
