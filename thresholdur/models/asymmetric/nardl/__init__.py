"""The nonlinear ARDL model, in which a regressor's rises and falls have effects of their own."""
