"""Run the term search on part of the data, and judge what it finds on the rest."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from sf6eos.data.quantities import ON_THE_LINE
from sf6eos.errors import NotConvergedError, Sf6eosError
from sf6eos.fitting.coexistence.critical_inputs import CriticalInputs
from sf6eos.fitting.coexistence.fit import fit_as_configured
from sf6eos.fitting.conditions.stability import check_power_laws, check_stability
from sf6eos.fitting.equation.fit import UnifiedFit, fit_unified
from sf6eos.fitting.residuals.usable import unified_observations
from sf6eos.fitting.terms.checks import check_terms, critical_checks
from sf6eos.fitting.terms.file import form_table, packaged_form
from sf6eos.fitting.terms.search import LinearisedSearch
from sf6eos.fitting.vote.trust import Trust
from sf6eos.fluid import Fluid
from sf6eos.models.unified import FunctionalForm
from sf6eos.properties.equation import Equation
from sf6eos.settings.config import Config

log = logging.getLogger(__name__)
_VERDICT = ["candidate", "terms", "held_out_rms", "problem", "checks_failed", "failed_checks"]
# If the best terms of a start fail, this many of its runners-up are tried. Those differ little,
# so only a few stable ones are tried for failing a check.
_RUNNERS_UP, _MOST_STABLE_TRIED = 6, 3
# More steps mostly gain little: the terms then follow the prior far closer than it follows the
# fluid. They are taken if a reference's median density is missed by more than this share.
_REFINING_STEPS, _FURTHER_STEPS, _CLOSE_ENOUGH = 15, 40, 8e-5


def _rank(verdict: Mapping[str, Any]) -> tuple[bool, int, float]:
    """Stable terms first, then those that fail fewer checks, then the more accurate."""
    rms = np.nan_to_num(verdict["held_out_rms"], nan=np.inf)
    return bool(verdict["problem"]), verdict.get("checks_failed", 0), float(rms)


class TermSearch:
    def __init__(
        self,
        observations: pd.DataFrame,
        inputs: CriticalInputs,
        config: Config,
        fluid: Fluid,
    ) -> None:
        self.fluid, config = fluid, config
        self.observations, self.inputs, self.search = observations, inputs, config.search
        self.settings, self.limit = config.unified, config.outlier_limit
        # Every start holds out the same single-phase rows, so that their scores compare.
        row = observations.groupby(["dataset", "row"], sort=False).ngroup().to_numpy()
        chosen = np.random.default_rng(0).random(row.max() + 1) < self.search.held_out_share
        self.held_out = (
            chosen[row]
            & ~observations.quantity.isin([*ON_THE_LINE, "critical_pressure"]).to_numpy()
        )
        self.training = observations[~self.held_out]

    @classmethod
    def of(
        cls,
        observations: pd.DataFrame,
        datasets: pd.DataFrame,
        config: Config,
        fluid: Fluid,
    ) -> "TermSearch":
        """With the critical point that these same observations give."""
        observations = observations.assign(estimated=False)  # terms must follow it as it stands
        # No measurement is weighed against the prior here.
        config = config.model_copy(update={"prior_variance": None})
        inputs = fit_as_configured(observations, datasets, config).critical_inputs
        return cls(unified_observations(observations), inputs, config, fluid)

    def _fit(self, rows: pd.DataFrame, form: FunctionalForm) -> UnifiedFit:
        return fit_unified(rows, self.inputs, form, self.settings, self.limit, self.fluid, Trust())

    def judge(self, name: str, form: FunctionalForm) -> dict[str, Any]:
        """The rms residual, in sigma, of the held-out rows under a fit of the others.

        `problem` is empty unless a fit fails, or that of all rows is unstable or masks the power
        laws. `failed_checks` names those of the validation page that it fails.
        """
        score, problem, failed = np.nan, "", []
        try:
            whole, partial = self._fit(self.observations, form), self._fit(self.training, form)
            linear, shift = whole.linearisation, whole.model.unknowns - partial.model.unknowns
            residuals = linear.residuals + linear.design(whole.model) @ shift
            # A typo among the held-out rows must not decide, and must not be free either.
            assert whole.weights is not None
            capped = np.fmin(np.abs(residuals), self.limit)
            weights = whole.weights * self.held_out[whole.rows]
            score = float(np.sqrt(weights @ capped**2 / weights.sum()))
            check_stability(whole.model)
            check_power_laws(whole.model)
            # The limits on the agreement with the prior are those of SF6.
            checks = (
                check_terms(whole, self.observations)
                if self.fluid.is_sf6
                else critical_checks(Equation(whole.model))
            )
            failed = [key for key, size in checks.items() if size > 1]
        except Sf6eosError as error:
            problem = str(error)
        outcome = f"stable, and fails {', '.join(failed) or 'no check'}"
        log.info("%s: held-out rms %.4f sigma; %s", name, score, problem or outcome)
        verdict = name, len(form.terms), score, problem, len(failed), ", ".join(failed)
        return dict(zip(_VERDICT, verdict, strict=True))

    def _sound_fit(self, form: FunctionalForm) -> UnifiedFit:
        fit = self._fit(self.observations, form)
        check_stability(fit.model)
        check_power_laws(fit.model)
        return fit

    def _density_miss(self, fit: UnifiedFit) -> float:
        linear, rows = fit.linearisation, self.observations.quantity.iloc[fit.rows] == "density"
        return float(np.median(np.abs(linear.residuals * linear.relative_sigma)[rows]))

    def refined(self) -> FunctionalForm:
        """The packaged terms, with their shapes refined. Raises if that gives no sound equation.

        A reference equation that they still miss gets a second, longer pass.
        """
        search = LinearisedSearch(
            self.observations, self.inputs, self.settings, self.limit, self.fluid
        )
        fits = [self._sound_fit(search.refined_start(_REFINING_STEPS))]
        if not self.fluid.estimate and self._density_miss(fits[0]) > _CLOSE_ENOUGH:
            with suppress(Sf6eosError):  # the first pass then stands
                fits.append(
                    self._sound_fit(search.refined_further(fits[0].model.form, _FURTHER_STEPS))
                )
        return min(fits, key=self._density_miss).model.form

    def start(self, seed: int) -> pd.DataFrame:
        """The terms of one seeded start, with its verdict in every row."""
        search = LinearisedSearch(self.training, self.inputs, self.settings, self.limit, self.fluid)
        random = np.random.default_rng(seed)
        forms = search.candidates(self.search.terms, self.search.cycles, random)
        tried: list[tuple[dict[str, Any], FunctionalForm]] = []
        for form in forms[: 1 + _RUNNERS_UP]:
            tried.append((self.judge(f"seed {seed}", form), form))
            stable = [verdict for verdict, _ in tried if not verdict["problem"]]
            if stable and (not stable[-1]["checks_failed"] or len(stable) == _MOST_STABLE_TRIED):
                break
        verdict, form = min(tried, key=lambda pair: _rank(pair[0]))
        return form_table(form).assign(**verdict)

    def choose(self, starts: list[pd.DataFrame]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The ranking, with the packaged terms for comparison, and the best stable start."""
        sound = [start for start in starts if not start.problem.iloc[0]]
        if not sound:
            raise NotConvergedError(f"no start gave a stable equation: {starts[0].problem.iloc[0]}")
        verdicts = [start.iloc[0].filter(_VERDICT).to_dict() for start in starts]
        verdicts.append(self.judge("packaged", packaged_form(self.fluid)))
        best = min(sound, key=lambda start: _rank(start.iloc[0]))
        return pd.DataFrame(sorted(verdicts, key=_rank)), best.drop(
            columns=_VERDICT, errors="ignore"
        )
