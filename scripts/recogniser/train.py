"""Trains the network and writes its weights.

usage: python3 -m recogniser.train [--seed N] [--strips N] [--epochs N] [-o FILE]
needs: pip install -r recogniser/requirements.txt, and the fonts that `fonts.py` lists

The same seed gives the same strips. The weights' last bits also depend on the processor.
"""

import argparse
import multiprocessing
import struct
from dataclasses import dataclass, fields
from pathlib import Path
from random import Random

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from . import age
from .typeset import ALPHABET, typeset

WEIGHTS = Path(__file__).parents[2] / "crates/scan/data/recogniser.bin"
# After the classes, each step has a glyph's presence, the line's drop and the type's size.
PRESENCE, DROP, SIZE = range(len(ALPHABET), len(ALPHABET) + 3)
OUTPUTS = SIZE + 1
# Strips that one process makes from one seed.
LOT = 2000
BATCH = 48
LEARNING_RATE = 4e-3
WEIGHT_DECAY = 0.05
# The first and last steps of a strip show glyphs that are cut in half, and are not taught.
INNER = slice(2, -2)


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


def network() -> nn.Sequential:
    modules, inputs = [], 1
    for layer in LAYERS:
        modules += [
            nn.Conv2d(inputs, layer.channels, (layer.rows, layer.columns), layer.stride, (0, layer.padding)),
            nn.BatchNorm2d(layer.channels),
            nn.ReLU(inplace=True),
        ]
        inputs = layer.channels
    return nn.Sequential(*modules[:-2]).to(memory_format=torch.channels_last)


def lot(seed: str) -> list[np.ndarray]:
    """Each field of LOT examples."""
    cv2.setNumThreads(0)
    rng = Random(seed)
    behind, examples = typeset(rng).ink, []
    for _ in range(LOT):
        example, behind = age.example(rng, behind)
        examples.append(example)
    return [np.array([getattr(example, field.name) for example in examples]) for field in fields(age.Example)]


def dataset(seed: int, strips: int) -> list[Tensor]:
    with multiprocessing.Pool() as pool:
        lots = pool.map(lot, [f"{seed}/{number}" for number in range(strips // LOT)], chunksize=1)
    return [torch.from_numpy(np.concatenate(parts)) for parts in zip(*lots, strict=True)]


def losses(model: nn.Sequential, batch: list[Tensor]) -> Tensor:
    """Those of the classes, the presence, and the line's place and size."""
    strips, presence, labels, drop, size = batch
    # A shift of one step lets each strip be seen in both phases of the network's stride.
    shift = int(torch.randint(2, ()))
    kept = slice(shift, shift - 2)
    strips = strips[:, None, :, age.STEP * kept.start : age.STEP * kept.stop].float() / 100
    with torch.autocast("cpu", torch.bfloat16):
        columns = model(strips * torch.exp(0.1 * torch.randn(len(strips), 1, 1, 1)))
    steps = columns.float().permute(0, 2, 3, 1).reshape(len(strips), -1, OUTPUTS)[:, INNER]
    presence, labels, drop = (field[:, kept][:, INNER] for field in (presence, labels, drop))
    is_glyph = labels != age.UNLABELLED
    glyphs = steps[is_glyph]
    sizes = size[:, None].expand_as(drop).float()
    misses = torch.stack([glyphs[:, DROP] - drop[is_glyph], glyphs[:, SIZE] - sizes[is_glyph]])
    return torch.stack(
        [
            functional.cross_entropy(glyphs[:, :PRESENCE], labels[is_glyph].long()),
            2 * functional.binary_cross_entropy_with_logits(steps[..., PRESENCE], presence),
            5 * misses.square().mean(),
        ]
    )


def train(model: nn.Sequential, data: list[Tensor], epochs: int) -> None:
    batches = len(data[0]) // BATCH
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, epochs * batches, pct_start=0.05)
    for epoch in range(epochs):
        total = torch.zeros(3)
        for chosen in torch.randperm(len(data[0]))[: batches * BATCH].view(batches, BATCH):
            loss = losses(model, [field[chosen] for field in data])
            optimiser.zero_grad()
            loss.sum().backward()
            optimiser.step()
            schedule.step()
            total += loss.detach()
        print(f"epoch {epoch + 1}: losses {(total / batches).numpy().round(4)}", flush=True)


def write(model: nn.Sequential, path: Path) -> None:
    """The format is described in crates/scan/src/network.rs."""
    modules, content = list(model.eval()), b""
    for number, layer in enumerate(LAYERS):
        convolution, *rest = modules[3 * number : 3 * number + 2]
        if rest:
            convolution = nn.utils.fuse_conv_bn_eval(convolution, rest[0])
        content += struct.pack("<4I", layer.channels, layer.rows, layer.columns, layer.stride)
        for numbers in (convolution.bias, convolution.weight.permute(3, 2, 1, 0)):
            content += numbers.detach().numpy().astype("<f4").tobytes()
    partial = path.with_suffix(".partial")
    partial.write_bytes(content)
    partial.replace(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--strips", type=int, default=280_000)
    parser.add_argument("--epochs", type=int, default=8)
    parser.add_argument("-o", "--output", type=Path, default=WEIGHTS)
    arguments = parser.parse_args()
    data = dataset(arguments.seed, arguments.strips)
    torch.manual_seed(arguments.seed)
    model = network()
    train(model, data, arguments.epochs)
    write(model, arguments.output)


if __name__ == "__main__":
    main()
