"""usage: validate.py STRAY [PART...]    Rewrites the tables and plots of docs/validation.md."""
import os
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "helpers"))
import closed_forms
import cores
import derivatives
import dielectrics
import edge_loss
import engines
import installing
import layers
import libraries
import netlists
import packages
import paper
import references
import studies
import surfaces
import verdicts
from measuring import Stray, on_finite_elements, rewrite_page
from mixed_models import mixed_models
from random_models import random_models


def formulas(stray):
    return verdicts.findings_table(finding for case in closed_forms.CASES for finding in case(stray))


PARTS = [references.segments, engines.engines, mixed_models, edge_loss.edge_loss, layers.layers,
         layers.narrow_strips, dielectrics.dielectrics, layers.board_copper,
         layers.board_loops, layers.trimmed_boards, packages.packages,
         surfaces.surface_references, surfaces.surface_sections, surfaces.surface_solids, surfaces.surface_bounds,
         netlists.many_pins, netlists.double_pulses, netlists.full_wave_netlist, netlists.vendors_parts,
         libraries.families, libraries.kicad_symbols,
         studies.emission, studies.switching_decks, studies.dc_board,
         cores.cores, derivatives.closed_derivatives, derivatives.differences, installing.from_git, *map(on_finite_elements, [
    references.references, references.tighter, references.fasthenry, formulas, references.parts,
    paper.wire, paper.capacitor_and_coil, paper.dipole, random_models])]

if __name__ == "__main__":
    os.environ["OMP_NUM_THREADS"] = "1"
    rewrite_page("validation.md", {part.__name__: part for part in PARTS}, sys.argv[2:], Stray(sys.argv[1]))
    sys.exit("missed: " + "; ".join(dict.fromkeys(verdicts.missed)) if verdicts.missed else 0)
