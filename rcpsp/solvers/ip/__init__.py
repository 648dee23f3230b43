"""The paper's two integer programs, each written once as a sparse model, and two back ends."""
