"""Trains the network and writes its weights.

usage: python3 -m recogniser.train [--seed N] [--start FILE] [-o FILE]
needs: pip install -r recogniser/requirements.txt, and the fonts that `fonts.py` lists

The first round learns common typefaces from nothing. The second goes on gently, in more typefaces and with
their glyphs redrawn; --start runs it alone, on the weights in FILE.

The same seed gives the same strips. The weights' last bits also depend on the processor.
"""

import argparse
import multiprocessing
from dataclasses import dataclass, fields
from functools import partial
from pathlib import Path
from random import Random

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from . import age, network
from .network import DROP, OUTPUTS, PRESENCE, SIZE
from .typeset import typeset

WEIGHTS = Path(__file__).parents[2] / "crates/scan/data/recogniser.bin"
# Strips that one process makes from one seed.
LOT = 2000
BATCH = 48
WEIGHT_DECAY = 0.05
# The first and last steps of a strip show glyphs that are cut in half, so the loss ignores them.
INNER = slice(2, -2)


@dataclass(frozen=True)
class Round:
    # Added to the seed, so that no round sees the strips of another.
    name: str
    strips: int
    epochs: int
    learning_rate: float
    is_varied: bool


FIRST = Round("", strips=280_000, epochs=8, learning_rate=4e-3, is_varied=False)
SECOND = Round("varied", strips=160_000, epochs=5, learning_rate=4e-4, is_varied=True)


def lot(is_varied: bool, seed: str) -> list[np.ndarray]:
    """Each field of LOT examples."""
    cv2.setNumThreads(0)
    rng = Random(seed)
    behind, examples = typeset(rng, is_varied).ink, []
    for _ in range(LOT):
        example, behind = age.example(rng, behind, is_varied)
        examples.append(example)
    return [np.array([getattr(example, field.name) for example in examples]) for field in fields(age.Example)]


def dataset(seed: int, round_: Round) -> list[Tensor]:
    seeds = [f"{seed}{round_.name}/{number}" for number in range(round_.strips // LOT)]
    with multiprocessing.Pool() as pool:
        lots = pool.map(partial(lot, round_.is_varied), seeds, chunksize=1)
    return [torch.from_numpy(np.concatenate(parts)) for parts in zip(*lots, strict=True)]


def losses(model: nn.Sequential, batch: list[Tensor]) -> Tensor:
    """Those of the classes, the presence, and the line's place and size."""
    strips, presence, labels, drop, size = batch
    # A shift of one step lets each strip be seen in both phases of the network's stride.
    shift = int(torch.randint(2, ()))
    kept = slice(shift, shift - 2)
    strips = strips[:, None, :, age.STEP * kept.start : age.STEP * kept.stop].float() / 100
    # Half precision gains nothing on a processor that has to emulate it.
    with torch.autocast("cpu", torch.bfloat16, torch.backends.cpu.get_cpu_capability() == "AVX512"):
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


def train(model: nn.Sequential, seed: int, round_: Round) -> bytes:
    data = dataset(seed, round_)
    batches = len(data[0]) // BATCH
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=WEIGHT_DECAY, fused=True)
    steps = round_.epochs * batches
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, round_.learning_rate, steps, pct_start=0.05)
    for epoch in range(round_.epochs):
        total = torch.zeros(3)
        for chosen in torch.randperm(len(data[0]))[: batches * BATCH].view(batches, BATCH):
            loss = losses(model, [field[chosen] for field in data])
            optimiser.zero_grad()
            loss.sum().backward()
            optimiser.step()
            schedule.step()
            total += loss.detach()
        print(f"epoch {epoch + 1}: losses {(total / batches).numpy().round(4)}", flush=True)
    return network.to_bytes(model)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--start", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=WEIGHTS)
    arguments = parser.parse_args()
    torch.manual_seed(arguments.seed)
    if arguments.start:
        weights = arguments.start.read_bytes()
    else:
        weights = train(network.network(is_normalised=True), arguments.seed, FIRST)
    torch.manual_seed(arguments.seed)
    network.write(train(network.from_bytes(weights), arguments.seed, SECOND), arguments.output)


if __name__ == "__main__":
    main()
