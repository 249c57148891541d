using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>These are the engineering constants of a material with three planes of symmetry, such as wood.</summary>
/// <param name="Young">Young's moduli E1, E2 and E3, along its own axes.</param>
/// <param name="Poisson">
/// The ratios nu12, nu13 and nu23. Under a tension along axis 1, nu12 is the contraction along axis 2 over the
/// extension.
/// </param>
/// <param name="Shear">The shear moduli G12, G13 and G23.</param>
public sealed record Orthotropy(double[] Young, double[] Poisson, double[] Shear)
{
    /// <summary>Axes may miss being orthonormal by this much, so that six digits will do.</summary>
    private const double AxisTolerance = 1e-5;

    private static readonly (int First, int Second)[] Pairs = [(0, 1), (0, 2), (1, 2)];

    /// <summary>Gets its three axes, each a row of unit length. By default they are x, y and z.</summary>
    public double[,]? Axes { get; init; }

    /// <summary>Returns the tensor C of stress_ij = C_ijkl strain_kl, along x, y and z.</summary>
    internal double[,,,] Moduli(bool isPlane)
    {
        Matrix<double> normal = Compliance().Inverse();
        Matrix<double> axes = CheckedAxes(isPlane);

        // C = sum of normal_ab (a a)(b b), plus G_ab (a b + b a)(a b + b a) for each pair of axes a and b.
        double Entry(int i, int j, int k, int l)
        {
            double sum = 0;
            foreach ((int a, int b, double modulus) in normal.EnumerateIndexed())
            {
                sum += modulus * axes[a, i] * axes[a, j] * axes[b, k] * axes[b, l];
            }

            foreach (((int a, int b), double modulus) in Pairs.Zip(Shear))
            {
                double Mixed(int m, int n) => axes[a, m] * axes[b, n] + axes[b, m] * axes[a, n];
                sum += modulus * Mixed(i, j) * Mixed(k, l);
            }

            return sum;
        }

        return ElasticMaterial.Tensor(Entry);
    }

    /// <summary>Returns the matrix that takes normal stresses to normal strains.</summary>
    private Matrix<double> Compliance()
    {
        bool areComplete = Young?.Length == 3 && Poisson?.Length == 3 && Shear?.Length == 3;
        if (!areComplete || !Poisson!.All(double.IsFinite) || !Young!.Concat(Shear!).All(IsPositive))
        {
            throw new InputException(
                "Give three positive Young's moduli, three ratios and three positive shear moduli."
            );
        }

        Matrix<double> compliance = Matrix<double>.Build.DenseDiagonal(3, 3, axis => 1 / Young![axis]);
        foreach (((int a, int b), double ratio) in Pairs.Zip(Poisson!))
        {
            compliance[a, b] = -ratio / Young![a];
            compliance[b, a] = compliance[a, b];
        }

        if (compliance.Evd().EigenValues.Any(value => value.Real <= 0))
        {
            throw new InputException(
                "These Poisson's ratios would let some strain release energy. "
                    + "Check that they are nu12, nu13 and nu23, and not nu21, nu31 and nu32."
            );
        }

        return compliance;
    }

    private static bool IsPositive(double modulus) => modulus > 0 && double.IsFinite(modulus);

    private Matrix<double> CheckedAxes(bool isPlane)
    {
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(3);
        Matrix<double> axes = Axes is null ? identity : Matrix<double>.Build.DenseOfArray(Axes);
        bool isSquare = axes is { RowCount: 3, ColumnCount: 3 };
        if (!isSquare || !((axes.TransposeAndMultiply(axes) - identity).FrobeniusNorm() < AxisTolerance))
        {
            throw new InputException("Give the material's axes as three perpendicular rows of unit length.");
        }

        if (isPlane && axes.Column(2).AbsoluteMaximum() < 1 - AxisTolerance)
        {
            throw new InputException("In a plane problem one of the material's axes must be z. Use Elasticity.Solid.");
        }

        return axes;
    }
}
