"""A recipe, which is a run as plain data; carrying it out, saving it and resuming it."""

from manypeaks._jobs.build import build_problem, drawable_problem, known_optima
from manypeaks._jobs.code import as_command, as_python
from manypeaks._jobs.example import Example, examples
from manypeaks._jobs.job import Job
from manypeaks._jobs.recipe import Recipe, Source, what_it_runs
from manypeaks._jobs.recipe_record import pack_recipe, read_recipe
from manypeaks._jobs.resume import resumed_job
from manypeaks._jobs.saved_run import SavedRun, check_apart, read_peaks
from manypeaks._jobs.shells import SHELLS, USUAL_SHELL

__all__ = [
    "SHELLS",
    "USUAL_SHELL",
    "Example",
    "Job",
    "Recipe",
    "SavedRun",
    "Source",
    "as_command",
    "as_python",
    "build_problem",
    "check_apart",
    "drawable_problem",
    "examples",
    "known_optima",
    "pack_recipe",
    "read_peaks",
    "read_recipe",
    "resumed_job",
    "what_it_runs",
]
