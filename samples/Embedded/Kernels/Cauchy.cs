using RbfGen;

namespace Kernels;

/// <summary>A kernel that other assemblies use, and derive from.</summary>
[RadialKernel]
public readonly partial record struct Cauchy(double Epsilon)
{
    double Phi(double r) => 1 / (1 + Math.Pow(Epsilon * r, 2));
}
