"""Any rational ODE model: simulation, equilibria, diagrams and export. Knows no crabs."""
