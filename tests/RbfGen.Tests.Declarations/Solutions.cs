namespace RbfGen.Tests.Declarations;

[RadialKernel]
public readonly partial record struct WendlandC2(double Epsilon)
{
    double Phi(double r) => Epsilon * r < 1 ? Math.Pow(1 - Epsilon * r, 4) * (4 * Epsilon * r + 1) : 0;
}

[ParticularSolution<Gaussian>(Equation.Poisson, Dimension = 2)]
public readonly partial record struct GaussianPoisson2(double Epsilon);

[ParticularSolution<Gaussian>(Equation.Poisson, Dimension = 3)]
public readonly partial record struct GaussianPoisson3(double Epsilon);

[ParticularSolution<Gaussian>(Equation.Biharmonic, Dimension = 2)]
public readonly partial record struct GaussianBiharmonic2(double Epsilon);

[ParticularSolution<Gaussian>(Equation.Biharmonic, Dimension = 3)]
public readonly partial record struct GaussianBiharmonic3(double Epsilon);

[ParticularSolution<Gaussian>(Equation.Helmholtz, Dimension = 2)]
public readonly partial record struct GaussianHelmholtz2(double Epsilon, double K);

[ParticularSolution<Gaussian>(Equation.Helmholtz, Dimension = 3)]
public readonly partial record struct GaussianHelmholtz3(double Epsilon, double K);

[ParticularSolution<Gaussian>(Equation.ModifiedHelmholtz, Dimension = 2)]
public readonly partial record struct GaussianModifiedHelmholtz2(double Epsilon, double K);

[ParticularSolution<Gaussian>(Equation.ModifiedHelmholtz, Dimension = 3)]
public readonly partial record struct GaussianModifiedHelmholtz3(double Epsilon, double K);

[ParticularSolution<Multiquadric>(Equation.Poisson, Dimension = 2)]
public readonly partial record struct MultiquadricPoisson2(double Epsilon);

[ParticularSolution<Multiquadric>(Equation.Poisson, Dimension = 3)]
public readonly partial record struct MultiquadricPoisson3(double Epsilon);

[ParticularSolution<Multiquadric>(Equation.Biharmonic, Dimension = 2)]
public readonly partial record struct MultiquadricBiharmonic2(double Epsilon);

[ParticularSolution<Multiquadric>(Equation.Biharmonic, Dimension = 3)]
public readonly partial record struct MultiquadricBiharmonic3(double Epsilon);

[ParticularSolution<Multiquadric>(Equation.Helmholtz, Dimension = 2)]
public readonly partial record struct MultiquadricHelmholtz2(double Epsilon, double K);

[ParticularSolution<Multiquadric>(Equation.Helmholtz, Dimension = 3)]
public readonly partial record struct MultiquadricHelmholtz3(double Epsilon, double K);

[ParticularSolution<Multiquadric>(Equation.ModifiedHelmholtz, Dimension = 2)]
public readonly partial record struct MultiquadricModifiedHelmholtz2(double Epsilon, double K);

[ParticularSolution<Multiquadric>(Equation.ModifiedHelmholtz, Dimension = 3)]
public readonly partial record struct MultiquadricModifiedHelmholtz3(double Epsilon, double K);

[ParticularSolution<ThinPlate>(Equation.Poisson, Dimension = 2)]
public readonly partial record struct ThinPlatePoisson2;

[ParticularSolution<ThinPlate>(Equation.Poisson, Dimension = 3)]
public readonly partial record struct ThinPlatePoisson3;

[ParticularSolution<ThinPlate>(Equation.Biharmonic, Dimension = 2)]
public readonly partial record struct ThinPlateBiharmonic2;

[ParticularSolution<ThinPlate>(Equation.Biharmonic, Dimension = 3)]
public readonly partial record struct ThinPlateBiharmonic3;

[ParticularSolution<ThinPlate>(Equation.Helmholtz, Dimension = 2)]
public readonly partial record struct ThinPlateHelmholtz2(double K);

[ParticularSolution<ThinPlate>(Equation.Helmholtz, Dimension = 3)]
public readonly partial record struct ThinPlateHelmholtz3(double K);

[ParticularSolution<ThinPlate>(Equation.ModifiedHelmholtz, Dimension = 2)]
public readonly partial record struct ThinPlateModifiedHelmholtz2(double K);

[ParticularSolution<ThinPlate>(Equation.ModifiedHelmholtz, Dimension = 3)]
public readonly partial record struct ThinPlateModifiedHelmholtz3(double K);

[ParticularSolution<WendlandC2>(Equation.Poisson, Dimension = 2)]
public readonly partial record struct WendlandC2Poisson2(double Epsilon);

[ParticularSolution<WendlandC2>(Equation.Poisson, Dimension = 3)]
public readonly partial record struct WendlandC2Poisson3(double Epsilon);

[ParticularSolution<WendlandC2>(Equation.Biharmonic, Dimension = 2)]
public readonly partial record struct WendlandC2Biharmonic2(double Epsilon);

[ParticularSolution<WendlandC2>(Equation.Biharmonic, Dimension = 3)]
public readonly partial record struct WendlandC2Biharmonic3(double Epsilon);

[ParticularSolution<WendlandC2>(Equation.Helmholtz, Dimension = 2)]
public readonly partial record struct WendlandC2Helmholtz2(double Epsilon, double K);

[ParticularSolution<WendlandC2>(Equation.Helmholtz, Dimension = 3)]
public readonly partial record struct WendlandC2Helmholtz3(double Epsilon, double K);

[ParticularSolution<WendlandC2>(Equation.ModifiedHelmholtz, Dimension = 2)]
public readonly partial record struct WendlandC2ModifiedHelmholtz2(double Epsilon, double K);

[ParticularSolution<WendlandC2>(Equation.ModifiedHelmholtz, Dimension = 3)]
public readonly partial record struct WendlandC2ModifiedHelmholtz3(double Epsilon, double K);

[ParticularSolution<Sech>(Equation.Poisson, Dimension = 2)]
public readonly partial record struct SechPoisson2(double Epsilon);

[ParticularSolution<Sech>(Equation.Poisson, Dimension = 3)]
public readonly partial record struct SechPoisson3(double Epsilon);

[ParticularSolution<Sech>(Equation.Biharmonic, Dimension = 2)]
public readonly partial record struct SechBiharmonic2(double Epsilon);

[ParticularSolution<Sech>(Equation.Biharmonic, Dimension = 3)]
public readonly partial record struct SechBiharmonic3(double Epsilon);

[ParticularSolution<Sech>(Equation.Helmholtz, Dimension = 2)]
public readonly partial record struct SechHelmholtz2(double Epsilon, double K);

[ParticularSolution<Sech>(Equation.Helmholtz, Dimension = 3)]
public readonly partial record struct SechHelmholtz3(double Epsilon, double K);

[ParticularSolution<Sech>(Equation.ModifiedHelmholtz, Dimension = 2)]
public readonly partial record struct SechModifiedHelmholtz2(double Epsilon, double K);

[ParticularSolution<Sech>(Equation.ModifiedHelmholtz, Dimension = 3)]
public readonly partial record struct SechModifiedHelmholtz3(double Epsilon, double K);

[ParticularSolution<Cauchy>(Equation.Poisson, Dimension = 2)]
public readonly partial record struct CauchyPoisson(double Epsilon);

[ParticularSolution<SechPoisson2>(Equation.Helmholtz, Dimension = 2, WaveNumber = 1.5)]
public readonly partial record struct Chained(double Shape);

[ParticularSolution<Polyharmonic>(Equation.Helmholtz, Dimension = 2, MaxOrder = 2, ParameterDerivatives = false)]
public readonly partial record struct PolyharmonicHelmholtz2(int Power, double K);

[ParticularSolution<Polyharmonic>(
    Equation.ModifiedHelmholtz,
    Dimension = 2,
    MaxOrder = 2,
    ParameterDerivatives = false
)]
public readonly partial record struct PolyharmonicModifiedHelmholtz2(int Power, double K);

[ParticularSolution<Quartic>(Equation.Helmholtz, Dimension = 2, MaxOrder = 2, ParameterDerivatives = false)]
public readonly partial record struct QuarticHelmholtz2(double K);

[ParticularSolution<Quartic>(Equation.ModifiedHelmholtz, Dimension = 2, MaxOrder = 2, ParameterDerivatives = false)]
public readonly partial record struct QuarticModifiedHelmholtz2(double K);

[ParticularSolution<Linear>(Equation.Helmholtz, Dimension = 3, MaxOrder = 2, ParameterDerivatives = false)]
public readonly partial record struct LinearHelmholtz3(double K);

[ParticularSolution<Linear>(Equation.ModifiedHelmholtz, Dimension = 3, MaxOrder = 2, ParameterDerivatives = false)]
public readonly partial record struct LinearModifiedHelmholtz3(double K);

[ParticularSolution<Quintic>(Equation.Helmholtz, Dimension = 3, MaxOrder = 2, ParameterDerivatives = false)]
public readonly partial record struct QuinticHelmholtz3(double K);

[ParticularSolution<Quintic>(Equation.ModifiedHelmholtz, Dimension = 3, MaxOrder = 2, ParameterDerivatives = false)]
public readonly partial record struct QuinticModifiedHelmholtz3(double K);

[ParticularSolution<Quartic>(Equation.Helmholtz, Dimension = 3, MaxOrder = 2, ParameterDerivatives = false)]
public readonly partial record struct QuarticHelmholtz3(double K);

[ParticularSolution<Quartic>(Equation.ModifiedHelmholtz, Dimension = 3, MaxOrder = 2, ParameterDerivatives = false)]
public readonly partial record struct QuarticModifiedHelmholtz3(double K);

[ParticularSolution<Cubic>(Equation.Helmholtz, Dimension = 1, MaxOrder = 2, ParameterDerivatives = false)]
public readonly partial record struct CubicHelmholtz1(double K);

[ParticularSolution<Cubic>(Equation.ModifiedHelmholtz, Dimension = 1, MaxOrder = 2, ParameterDerivatives = false)]
public readonly partial record struct CubicModifiedHelmholtz1(double K);
