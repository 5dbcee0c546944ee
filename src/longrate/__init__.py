"""What a payment decades or centuries away is worth today, and how sure we can be.

The names below are the whole public interface. Each is imported on first use, to keep start-up quick.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from longrate.version import __version__ as __version__

_HOMES = {
    "analysis.appraisal.valuation": ["Valuation"],
    "analysis.backtest.result": ["Backtest"],
    "analysis.beta": ["BetaEstimate"],
    "analysis.fitting.fisher_result": ["FisherFit"],
    "analysis.fitting.growth": ["GrowthFit"],
    "analysis.fitting.log_rate": ["LogRateModelFit"],
    "analysis.fitting.ou_result": ["OUFit"],
    "analysis.fitting.panel": ["PanelFit"],
    "analysis.fitting.trend": ["TrendFit"],
    "analysis.movement.result": ["Movements"],
    "analysis.paths.calibration": ["Calibration"],
    "analysis.paths.result": ["PathResults"],
    "analysis.paths.rules": ["Ramsey"],
    "analysis.paths.values": ["PathValue"],
    "analysis.proposal.result": ["Proposal"],
    "analysis.stepped_table": ["SteppedTable"],
    "analysis.tabulation": ["CurveTables"],
    "catalog.listing": ["Listing"],
    "core.results": ["Result"],
    "core.series": ["Series"],
    "project.reading.result": ["Reading"],
    "review.result": ["Audit"],
    "analysis.fitting.estimates": ["Fit"],
    "api.audits": ["audit"],
    "api.backtests": ["backtest"],
    "api.beta": ["climate_beta", "estimate_beta"],
    "api.compare": ["compare"],
    "api.curves": ["list_catalog", "steps", "tabulate"],
    "api.examples": ["write_example"],
    "api.fits": [
        "fit_fisher",
        "fit_growth",
        "fit_newell_pizer",
        "fit_ou",
        "fit_regime_switching",
        "fit_state_space",
        "fit_trend",
    ],
    "project.curve_specs": ["load_curve", "load_model"],
    "api.paths": ["discount_paths"],
    "api.plotting": ["plot"],
    "api.proposals": ["propose"],
    "api.reading": ["read", "read_cashflows", "read_series"],
    "api.saving": ["save"],
    "api.value": ["appraise", "present_value"],
    "core.curve": ["Curve"],
    "core.errors": ["DivergenceError", "InputError", "LongrateError", "ModelError"],
    "models.base": ["Model"],
    "models.converted": ["Converted"],
    "models.disasters": ["Disasters"],
    "models.drifting_trend": ["DriftingTrend"],
    "models.fisher": ["Fisher"],
    "models.mean_reverting_growth": ["MeanRevertingGrowth"],
    "models.mixture": ["Mixture"],
    "models.newell_pizer": ["NewellPizer"],
    "models.ornstein_uhlenbeck": ["OrnsteinUhlenbeck"],
    "models.random_walk_growth": ["RandomWalkGrowth"],
    "models.regime_switching": ["RegimeSwitching"],
    "models.schedules": ["Flat", "Steps", "Tabulated"],
    "models.user_curves": ["curve_from"],
    "models.shift": ["Shift"],
    "models.smith_wilson": ["SmithWilson"],
    "models.solvency_ii": ["SolvencyII"],
    "models.splice": ["Splice"],
    "models.state_space": ["StateSpace"],
    "models.two_trees": ["TwoTrees"],
    "models.uncertain_rate": ["UncertainRate"],
    "papers.reproduction": ["Reproduction", "reproduce"],
    "core.cashflows": ["CashFlows"],
    "core.notes": ["Note", "UnsettledError"],
    "project.storage.loading": ["load_project"],
    "project.record": ["Project"],
    "project.run": ["Appraisal"],
    "web.server": ["serve"],
}
__all__ = sorted(name for names in _HOMES.values() for name in names)

if TYPE_CHECKING:
    from longrate.analysis.appraisal.valuation import Valuation as Valuation
    from longrate.analysis.backtest.result import Backtest as Backtest
    from longrate.analysis.beta import BetaEstimate as BetaEstimate
    from longrate.analysis.fitting.estimates import Fit as Fit
    from longrate.analysis.fitting.fisher_result import FisherFit as FisherFit
    from longrate.analysis.fitting.growth import GrowthFit as GrowthFit
    from longrate.analysis.fitting.log_rate import LogRateModelFit as LogRateModelFit
    from longrate.analysis.fitting.ou_result import OUFit as OUFit
    from longrate.analysis.fitting.panel import PanelFit as PanelFit
    from longrate.analysis.fitting.trend import TrendFit as TrendFit
    from longrate.analysis.movement.result import Movements as Movements
    from longrate.analysis.paths.calibration import Calibration as Calibration
    from longrate.analysis.paths.result import PathResults as PathResults
    from longrate.analysis.paths.rules import Ramsey as Ramsey
    from longrate.analysis.paths.values import PathValue as PathValue
    from longrate.analysis.proposal.result import Proposal as Proposal
    from longrate.analysis.stepped_table import SteppedTable as SteppedTable
    from longrate.analysis.tabulation import CurveTables as CurveTables
    from longrate.api.audits import audit as audit
    from longrate.api.backtests import backtest as backtest
    from longrate.api.beta import climate_beta as climate_beta
    from longrate.api.beta import estimate_beta as estimate_beta
    from longrate.api.compare import compare as compare
    from longrate.api.curves import list_catalog as list_catalog
    from longrate.api.curves import steps as steps
    from longrate.api.curves import tabulate as tabulate
    from longrate.api.examples import write_example as write_example
    from longrate.api.fits import fit_fisher as fit_fisher
    from longrate.api.fits import fit_growth as fit_growth
    from longrate.api.fits import fit_newell_pizer as fit_newell_pizer
    from longrate.api.fits import fit_ou as fit_ou
    from longrate.api.fits import fit_regime_switching as fit_regime_switching
    from longrate.api.fits import fit_state_space as fit_state_space
    from longrate.api.fits import fit_trend as fit_trend
    from longrate.api.paths import discount_paths as discount_paths
    from longrate.api.plotting import plot as plot
    from longrate.api.proposals import propose as propose
    from longrate.api.reading import read as read
    from longrate.api.reading import read_cashflows as read_cashflows
    from longrate.api.reading import read_series as read_series
    from longrate.api.saving import save as save
    from longrate.api.value import appraise as appraise
    from longrate.api.value import present_value as present_value
    from longrate.catalog.listing import Listing as Listing
    from longrate.core.cashflows import CashFlows as CashFlows
    from longrate.core.curve import Curve as Curve
    from longrate.core.errors import DivergenceError as DivergenceError
    from longrate.core.errors import InputError as InputError
    from longrate.core.errors import LongrateError as LongrateError
    from longrate.core.errors import ModelError as ModelError
    from longrate.core.notes import Note as Note
    from longrate.core.notes import UnsettledError as UnsettledError
    from longrate.core.results import Result as Result
    from longrate.core.series import Series as Series
    from longrate.models.base import Model as Model
    from longrate.models.converted import Converted as Converted
    from longrate.models.disasters import Disasters as Disasters
    from longrate.models.drifting_trend import DriftingTrend as DriftingTrend
    from longrate.models.fisher import Fisher as Fisher
    from longrate.models.mean_reverting_growth import MeanRevertingGrowth as MeanRevertingGrowth
    from longrate.models.mixture import Mixture as Mixture
    from longrate.models.newell_pizer import NewellPizer as NewellPizer
    from longrate.models.ornstein_uhlenbeck import OrnsteinUhlenbeck as OrnsteinUhlenbeck
    from longrate.models.random_walk_growth import RandomWalkGrowth as RandomWalkGrowth
    from longrate.models.regime_switching import RegimeSwitching as RegimeSwitching
    from longrate.models.schedules import Flat as Flat
    from longrate.models.schedules import Steps as Steps
    from longrate.models.schedules import Tabulated as Tabulated
    from longrate.models.shift import Shift as Shift
    from longrate.models.smith_wilson import SmithWilson as SmithWilson
    from longrate.models.solvency_ii import SolvencyII as SolvencyII
    from longrate.models.splice import Splice as Splice
    from longrate.models.state_space import StateSpace as StateSpace
    from longrate.models.two_trees import TwoTrees as TwoTrees
    from longrate.models.uncertain_rate import UncertainRate as UncertainRate
    from longrate.models.user_curves import curve_from as curve_from
    from longrate.papers.reproduction import Reproduction as Reproduction
    from longrate.papers.reproduction import reproduce as reproduce
    from longrate.project.curve_specs import load_curve as load_curve
    from longrate.project.curve_specs import load_model as load_model
    from longrate.project.reading.result import Reading as Reading
    from longrate.project.record import Project as Project
    from longrate.project.run import Appraisal as Appraisal
    from longrate.project.storage.loading import load_project as load_project
    from longrate.review.result import Audit as Audit
    from longrate.web.server import serve as serve


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(_import_module(f"longrate.{home}"), name)
    raise AttributeError(f"module 'longrate' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
