"""For `merging`: each movie at its own cheapest level, whatever it costs to use a level."""

from typing import Any

import numpy as np

import cdnopt


def heuristic(instance: cdnopt.Instance) -> dict[str, Any]:
    places = instance.movie_costs.argmin(axis=1)
    places = np.maximum.accumulate(places) if instance.ordered else places
    solution = {"levels": places + 1}
    if instance.scheme == "mpatch":
        movies = np.arange(instance.movies)
        solution |= {
            "windows": instance.windows[movies, places],
            "prefixes": instance.prefixes[movies, places],
        }
    return solution
