"""The equilibrium conditions, and how they are solved.

The unknowns form one vector, the *position*, which `economy.Economy` lays out. Its last entry is
the share t of the policy that is in place. `system.PolicySystem.evaluate` turns a position into
residuals and their Jacobian, in three steps:

1. Prices. The position and the policy give wages (JL1), where firms create vacancies (JL4), and
   so the offers that workers get and what each region costs them.
2. Workers. At those prices, their values solve (JL2), and their flows give the stationary masses.
3. Markets. Those give the value of a vacancy (JL3) and the populations. The residuals say how far
   vacancy values, entry (JL4), housing (JL5) and the budget are from clearing.

Two packages take these steps, each in its `conditions.evaluate`: `few_places` with dense matrices,
and `many_places` in time proportional to the number of places. A change to the economics belongs in
both, and the tests hold them equal. `Economy.low_rank` says which of them serves a model.

`numerics` finds the roots. `baseline` asks it for the one without a policy, and `allocation` reads
a root in natural units. `behaviour` lists what measures may still ask about workers' choices.
"""
