"""Models and reference runs that several test files share."""

import json
from pathlib import Path

import epilib as epi

# The papers' scenarios, solved with SciPy by two methods that agree to 1e-7.
REFERENCE = json.loads((Path(__file__).parent / "reference_runs.json").read_text(encoding="utf-8"))

SIR_BIRTHS = epi.Model(
    """
    N = S + I + R
      -> S : mu*N
    S -> I : beta*S*I/N
    I -> R : gamma*I
    S ->   : mu*S
    I ->   : mu*I
    R ->   : mu*R
    """,
    infected=["I"],
)
CLOSED_SIR = epi.Model("S -> I : beta*S*I \n I -> R : gamma*I", infected=["I"])
FAILING_VACCINE = epi.Model(
    """
    S -> I : beta*S*I
    S -> I : alpha1*S
    S -> P : alpha2*S
    I -> P : gamma*I
    """,
    infected=["I"],
)
SIRS_VACCINE = epi.Model(
    """
    S -> I : beta*S*I
    I -> R : delta*I
    R -> S : epsilon*R
    S -> R : gamma*S
    """,
    infected=["I"],
)
SAIRM = epi.Model(
    """
    force = beta1*(1 - I/K)*I + beta2*A + beta3*I_V
        -> S   : b*N
    S   -> A   : (1 - p)*force*S
    S   -> I   : p*force*S
    A   -> R   : gamma_A*A
    I   -> R   : gamma_IR*I
    I   -> M   : gamma_IM*I
    S   -> S_V : kappa*S
    S_V -> I_V : force*S_V
    S_V -> R   : gamma_SV*S_V
    I_V -> R   : gamma_IV*I_V
    I_V -> M   : gamma_IVM*I_V
    """
    + "\n".join(f"{x} -> : d*{x}" for x in ("S", "A", "I", "R", "S_V", "I_V")),
    infected=["A", "I", "I_V"],
)
LEAKY_SIS = epi.Model(
    """
      -> S : mu*(S + I + V)
    S -> I : beta*S*I
    V -> I : sigma*beta*V*I
    I -> S : gamma*I
    S -> V : phi*S
    V -> S : theta*V
    S ->   : mu*S
    I ->   : mu*I
    V ->   : mu*V
    """,
    infected=["I"],
)
ROSS_MACDONALD = epi.Model(
    """
      -> x : m*a*b*y*(1 - x)
      -> y : a*c*x*(1 - y)
    x ->   : gamma*x
    y ->   : mu*y
    """,
    infected=["x", "y"],
)
FRACTIONS = epi.Model(
    "-> s : mu\ns -> i : beta*s*i\ni -> r : gamma*i\ns -> : mu*s\ni -> : mu*i\nr -> : mu*r"
)
VARIANT_1 = epi.Model("S -> I : beta*S*I\nI -> P : gamma*I\nS -> P : alpha*S")
SEIR = epi.Model(
    """
      -> S : mu
    S -> E : beta*S*I
    E -> I : sigma*E
    I -> R : gamma*I
    S ->   : mu*S
    E ->   : mu*E
    I ->   : (mu + alpha)*I
    R ->   : mu*R
    """,
    infected=["E", "I"],
)
AGES = epi.Model(
    """
    S1 -> I1 : (beta11*I1 + beta12*I2)*S1
    I1 -> R1 : gamma*I1
    S2 -> I2 : (beta21*I1 + beta22*I2)*S2
    I2 -> R2 : gamma*I2
    """
)
LEAKY_SIS_CLOSED = epi.Model(
    """
    S -> I : beta*S*I
    I -> S : (mu + gamma)*I
    S -> V : phi*S
    V -> S : (mu + theta)*V
    V -> I : sigma*beta*V*I
    """,
    infected=["I"],
)
