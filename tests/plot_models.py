"""The models that the tests of the plots draw."""

import epilib as epi

SIR = epi.Model(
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
FRACTIONS = epi.Model(
    "-> s : mu\ns -> i : beta*s*i\ni -> r : gamma*i\ns -> : mu*s\ni -> : mu*i\nr -> : mu*r"
)
CLOSED = epi.Model("S -> I : beta*S*I\nI -> R : gamma*I", infected=["I"])
VARIANT_1 = epi.Model("S -> I : beta*S*I\nI -> P : gamma*I\nS -> P : alpha*S")
VARIANT_2 = epi.Model("S -> I : beta*S*I\nS -> I : alpha1*S\nI -> P : gamma*I\nS -> P : alpha2*S")
SIRS_TEXT = "S -> I : beta*S*I\nI -> R : delta*I\nR -> S : epsilon*R\nS -> R : gamma*S\n"
SIRS = epi.Model(SIRS_TEXT, infected=["I"])
SIRS_DEATHS = epi.Model(
    SIRS_TEXT + "-> S : b\nS -> : mu*S\nI -> : mu*I\nI -> : alpha*I\nR -> : mu*R"
)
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
ROSS = epi.Model("-> x : m*a*b*y*(1 - x)\nx -> : gamma*x\n-> y : a*c*x*(1 - y)\ny -> : mu*y")
AGES = epi.Model(
    """
    S1 -> I1 : (beta11*I1 + beta12*I2)*S1
    I1 -> R1 : gamma*I1
    S2 -> I2 : (beta21*I1 + beta22*I2)*S2
    I2 -> R2 : gamma*I2
    """
)
AGEING = epi.Model(AGES.text + "S1 -> S2 : a*S1\nI1 -> I2 : a*I1\nR1 -> R2 : a*R1\n-> S1 : b")
LEAKY = epi.Model(
    """
    S -> I : beta*S*I
    I -> S : (mu + gamma)*I
    S -> V : phi*S
    V -> S : (mu + theta)*V
    V -> I : sigma*beta*V*I
    """,
    infected=["I"],
)
SAIRM = epi.Model(
    """
    lambda = beta1*(1 - I/K)*I + beta2*A + beta3*I_V
        -> S   : b*N
    S   -> A   : (1 - p)*lambda*S
    S   -> I   : p*lambda*S
    A   -> R   : gamma_A*A
    I   -> R   : gamma_IR*I
    I   -> M   : gamma_IM*I
    S   -> S_V : kappa*S
    S_V -> I_V : lambda*S_V
    S_V -> R   : gamma_SV*S_V
    I_V -> R   : gamma_IV*I_V
    I_V -> M   : gamma_IVM*I_V
    S   ->     : d*S
    A   ->     : d*A
    I   ->     : d*I
    R   ->     : d*R
    S_V ->     : d*S_V
    I_V ->     : d*I_V
    """,
    infected=["A", "I", "I_V"],
)
