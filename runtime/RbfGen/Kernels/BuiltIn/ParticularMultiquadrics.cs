namespace RbfGen;

// What the method of fundamental solutions expands a source term in.
[ParticularSolution<Multiquadric>(Equation.Poisson, Dimension = 2, ParameterDerivatives = false)]
internal readonly partial record struct MultiquadricPoisson2(double Epsilon);

[ParticularSolution<Multiquadric>(Equation.Poisson, Dimension = 3, ParameterDerivatives = false)]
internal readonly partial record struct MultiquadricPoisson3(double Epsilon);

[ParticularSolution<Multiquadric>(Equation.Biharmonic, Dimension = 2, ParameterDerivatives = false)]
internal readonly partial record struct MultiquadricBiharmonic2(double Epsilon);

[ParticularSolution<Multiquadric>(Equation.Biharmonic, Dimension = 3, ParameterDerivatives = false)]
internal readonly partial record struct MultiquadricBiharmonic3(double Epsilon);

[ParticularSolution<Multiquadric>(Equation.Helmholtz, Dimension = 2, ParameterDerivatives = false)]
internal readonly partial record struct MultiquadricHelmholtz2(double Epsilon, double K);

[ParticularSolution<Multiquadric>(Equation.Helmholtz, Dimension = 3, ParameterDerivatives = false)]
internal readonly partial record struct MultiquadricHelmholtz3(double Epsilon, double K);

[ParticularSolution<Multiquadric>(Equation.ModifiedHelmholtz, Dimension = 2, ParameterDerivatives = false)]
internal readonly partial record struct MultiquadricModifiedHelmholtz2(double Epsilon, double K);

[ParticularSolution<Multiquadric>(Equation.ModifiedHelmholtz, Dimension = 3, ParameterDerivatives = false)]
internal readonly partial record struct MultiquadricModifiedHelmholtz3(double Epsilon, double K);
