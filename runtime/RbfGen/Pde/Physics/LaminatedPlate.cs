using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>This is an orthotropic material. Direction 1 is along its fibres, and 3 is through the plate.</summary>
/// <param name="E1">Young's modulus along the fibres.</param>
/// <param name="E2">Young's modulus across them.</param>
/// <param name="Nu12">The major Poisson's ratio.</param>
/// <param name="G12">The shear modulus in the plane.</param>
/// <param name="G13">The transverse shear modulus along the fibres.</param>
/// <param name="G23">The transverse shear modulus across them.</param>
/// <param name="Density">The mass of a unit of volume.</param>
public sealed record Orthotropic(
    double E1,
    double E2,
    double Nu12,
    double G12,
    double G13,
    double G23,
    double Density = 1
);

/// <summary>This is one layer of a laminate.</summary>
/// <param name="Material">Its material.</param>
/// <param name="Thickness">Its thickness.</param>
/// <param name="Degrees">The angle of its fibres, from x towards y.</param>
public sealed record Ply(Orthotropic Material, double Thickness, double Degrees);

/// <summary>
/// These are the operators of a symmetric laminate in first-order shear deformation theory, on the deflection w and the
/// rotations tx and ty.
/// </summary>
public sealed class LaminatedPlate
{
    private static readonly Op W = Op.Field("w");
    private static readonly Op Tx = Op.Field("tx");
    private static readonly Op Ty = Op.Field("ty");
    private static readonly Op Dx = Op.D(1, 0);
    private static readonly Op Dy = Op.D(0, 1);
    private readonly Op[] moments,
        shears;
    private readonly double mass,
        inertia;

    /// <summary>Sums the stiffness of the plies.</summary>
    /// <param name="plies">From one face to the other. The stack must be its own mirror image.</param>
    /// <param name="shearFactor">The shear correction factor.</param>
    public LaminatedPlate(IEnumerable<Ply> plies, double shearFactor = 5.0 / 6)
    {
        Ply[] stack = [.. plies];
        bool isSymmetric = stack.Length > 0 && stack.SequenceEqual(Enumerable.Reverse(stack));
        if (!isSymmetric || !(shearFactor > 0) || !stack.All(IsPhysical))
        {
            throw new InputException(
                "Give plies that mirror about the middle, with positive thicknesses and moduli, and Nu12 "
                    + "squared below E1 / E2.",
                nameof(plies)
            );
        }

        Matrix<double> bending = Matrix<double>.Build.Dense(3, 3);
        Matrix<double> shear = Matrix<double>.Build.Dense(2, 2);
        double z = -stack.Sum(ply => ply.Thickness) / 2;
        foreach ((Orthotropic material, double thickness, double degrees) in stack)
        {
            (double sin, double cos) = double.SinCosPi(degrees / 180);
            double secondMoment = (Math.Pow(z + thickness, 3) - Math.Pow(z, 3)) / 3;
            bending += secondMoment * InPlaneStiffness(material, sin, cos);
            shear += shearFactor * thickness * ShearStiffness(material, sin, cos);
            mass += material.Density * thickness;
            inertia += material.Density * secondMoment;
            z += thickness;
        }

        moments = Times(bending, [Dx * Tx, Dy * Ty, Dy * Tx + Dx * Ty]);
        shears = Times(shear, [Dx * W + Tx, Dy * W + Ty]);
    }

    /// <summary>Gets the conditions w = tx = ty = 0.</summary>
    public static IReadOnlyList<Op> Clamped => [W, Tx, Ty];

    /// <summary>Gets Mx, My and Mxy.</summary>
    public IReadOnlyList<Op> Moments => moments.AsReadOnly();

    /// <summary>Gets the balance of forces, which equals the load on a unit of area, and the two of moments.</summary>
    public IReadOnlyList<Op> Equilibrium =>
        [
            -(Dx * shears[0] + Dy * shears[1]),
            shears[0] - Dx * moments[0] - Dy * moments[2],
            shears[1] - Dx * moments[2] - Dy * moments[1],
        ];

    /// <summary>Gets the equations of free vibration. The eigenvalue is the square of the angular frequency.</summary>
    public IReadOnlyList<Op> Vibration =>
        [
            .. Equilibrium.Zip([mass * W, inertia * Tx, inertia * Ty], (stiffness, weight) =>
                stiffness - Op.Eigenvalue * weight
            ),
        ];

    /// <summary>The deflection, the normal moment and the tangential rotation vanish.</summary>
    public IReadOnlyList<Op> SimplySupported
    {
        get
        {
            Op normalMoment =
                moments[0].Times(p => p.Normal.X * p.Normal.X)
                + moments[1].Times(p => p.Normal.Y * p.Normal.Y)
                + moments[2].Times(p => 2 * p.Normal.X * p.Normal.Y);
            Op tangentialRotation = Ty.Times(p => p.Normal.X) - Tx.Times(p => p.Normal.Y);
            return [W, normalMoment, tangentialRotation];
        }
    }

    private static bool IsPhysical(Ply ply) =>
        ply is { Thickness: > 0, Material: { E1: > 0, E2: > 0, G12: > 0, G13: > 0, G23: > 0, Density: >= 0 } m }
        && m.Nu12 * m.Nu12 * m.E2 < m.E1;

    /// <summary>
    /// Strains are turned into the fibres' axes, by an angle with this sine and cosine, where the stiffness is known.
    /// </summary>
    private static Matrix<double> InPlaneStiffness(Orthotropic m, double s, double c)
    {
        double contraction = 1 - m.Nu12 * m.Nu12 * m.E2 / m.E1;
        double coupling = m.Nu12 * m.E2 / contraction;
        double[,] stiffness =
        {
            { m.E1 / contraction, coupling, 0 },
            { coupling, m.E2 / contraction, 0 },
            { 0, 0, m.G12 },
        };
        double[,] rotation =
        {
            { c * c, s * s, c * s },
            { s * s, c * c, -c * s },
            { -2 * c * s, 2 * c * s, c * c - s * s },
        };
        return Turned(stiffness, rotation);
    }

    private static Matrix<double> ShearStiffness(Orthotropic m, double s, double c)
    {
        double[,] stiffness =
        {
            { m.G13, 0 },
            { 0, m.G23 },
        };
        double[,] rotation =
        {
            { c, s },
            { -s, c },
        };
        return Turned(stiffness, rotation);
    }

    private static Matrix<double> Turned(double[,] stiffness, double[,] turn) =>
        Matrix<double>.Build.DenseOfArray(turn).TransposeThisAndMultiply(Matrix<double>.Build.DenseOfArray(stiffness))
        * Matrix<double>.Build.DenseOfArray(turn);

    private static Op[] Times(Matrix<double> matrix, Op[] strains) =>
        [
            .. matrix
                .EnumerateRows()
                .Select(row => row.Zip(strains, (entry, strain) => entry * strain).Aggregate((a, b) => a + b)),
        ];
}
