"""What the models of a changing scale share: X is gamma distributed, with mean 1 in control."""

import math
from abc import abstractmethod

from cusumgui.models.base import Model
from cusumgui.numerics.distributions.continuous import GammaDistribution


class ScaleModel(Model):
    """X is gamma distributed with mean (at / at0) ** exponent."""

    @property
    @abstractmethod
    def gamma_shape(self) -> float: ...

    @property
    def exponent(self) -> float:
        return 1.0

    def _check_scales(self) -> None:
        self._check_hypotheses()
        self._check_ratio(self.exponent)

    def _log_mean(self, at: float) -> float:
        return self.exponent * math.log(max(at / self.at0, 1e-300))

    def distribution(self, at: float) -> GammaDistribution:
        mean = math.exp(max(-230.0, min(230.0, self._log_mean(at))))
        return GammaDistribution(self.gamma_shape, mean / self.gamma_shape)

    @property
    def default_k(self) -> float:
        log_mean = self._log_mean(self.at1)
        return -log_mean / math.expm1(-log_mean)

    def level(self, mean_x: float) -> float:
        return float(self.at0 * max(mean_x, 0.0) ** (1 / self.exponent))

    @property
    def process_scale(self) -> float | None:
        return float(self.at0**self.exponent)
