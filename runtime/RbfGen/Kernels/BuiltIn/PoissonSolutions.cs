namespace RbfGen;

// The closed forms that Method.ParticularSolutions finds for the built-in kernels. The equation gives the higher rungs.
[ParticularSolution<Linear>(Equation.Poisson, Dimension = 2, MaxOrder = 2)]
internal readonly partial record struct LinearPoisson2;

[ParticularSolution<Linear>(Equation.Poisson, Dimension = 3, MaxOrder = 2)]
internal readonly partial record struct LinearPoisson3;

[ParticularSolution<ThinPlate>(Equation.Poisson, Dimension = 2, MaxOrder = 2)]
internal readonly partial record struct ThinPlatePoisson2;

[ParticularSolution<ThinPlate>(Equation.Poisson, Dimension = 3, MaxOrder = 2)]
internal readonly partial record struct ThinPlatePoisson3;

[ParticularSolution<Cubic>(Equation.Poisson, Dimension = 2, MaxOrder = 2)]
internal readonly partial record struct CubicPoisson2;

[ParticularSolution<Cubic>(Equation.Poisson, Dimension = 3, MaxOrder = 2)]
internal readonly partial record struct CubicPoisson3;

[ParticularSolution<Quintic>(Equation.Poisson, Dimension = 2, MaxOrder = 2)]
internal readonly partial record struct QuinticPoisson2;

[ParticularSolution<Quintic>(Equation.Poisson, Dimension = 3, MaxOrder = 2)]
internal readonly partial record struct QuinticPoisson3;

[ParticularSolution<Polyharmonic>(Equation.Poisson, Dimension = 2, MaxOrder = 2)]
internal readonly partial record struct PolyharmonicPoisson2(int Power);

[ParticularSolution<Polyharmonic>(Equation.Poisson, Dimension = 3, MaxOrder = 2)]
internal readonly partial record struct PolyharmonicPoisson3(int Power);

[ParticularSolution<Gaussian>(Equation.Poisson, Dimension = 2, MaxOrder = 2, ParameterDerivatives = false)]
internal readonly partial record struct GaussianPoisson2(double Epsilon);

[ParticularSolution<Gaussian>(Equation.Poisson, Dimension = 3, MaxOrder = 2, ParameterDerivatives = false)]
internal readonly partial record struct GaussianPoisson3(double Epsilon);

[ParticularSolution<InverseMultiquadric>(Equation.Poisson, Dimension = 2, MaxOrder = 2, ParameterDerivatives = false)]
internal readonly partial record struct InverseMultiquadricPoisson2(double Epsilon);

[ParticularSolution<InverseMultiquadric>(Equation.Poisson, Dimension = 3, MaxOrder = 2, ParameterDerivatives = false)]
internal readonly partial record struct InverseMultiquadricPoisson3(double Epsilon);

[ParticularSolution<InverseQuadratic>(Equation.Poisson, Dimension = 2, MaxOrder = 2, ParameterDerivatives = false)]
internal readonly partial record struct InverseQuadraticPoisson2(double Epsilon);

[ParticularSolution<InverseQuadratic>(Equation.Poisson, Dimension = 3, MaxOrder = 2, ParameterDerivatives = false)]
internal readonly partial record struct InverseQuadraticPoisson3(double Epsilon);

[ParticularSolution<Wendland>(Equation.Poisson, Dimension = 2, MaxOrder = 2, ParameterDerivatives = false)]
internal readonly partial record struct WendlandPoisson2(double Epsilon, int Continuity, int Dimension);

[ParticularSolution<Wendland>(Equation.Poisson, Dimension = 3, MaxOrder = 2, ParameterDerivatives = false)]
internal readonly partial record struct WendlandPoisson3(double Epsilon, int Continuity, int Dimension);
