namespace RbfGen;

/// <summary>
/// This is Hooke's law of one material: stress_ij = Moduli_ijkl strain_kl + Bulk (trace of the strain) delta_ij, where
/// the strain is counted from the thermal one.
/// </summary>
/// <param name="Moduli">The moduli that are of the size of the shear modulus. In plane stress those of z are 0.</param>
/// <param name="Bulk">
/// Lame's lambda if the material is nearly incompressible, and otherwise 0. It may be infinite. The weak form gives
/// this part of the stress a field of its own.
/// </param>
internal sealed record ElasticMaterial(double[,,,] Moduli, double Bulk)
{
    /// <summary>Above this ratio, where lambda is 9 mu, displacements alone begin to lock.</summary>
    private const double HighestPlainRatio = 0.45;

    /// <summary>Gets the coefficient of linear thermal expansion, if it was given.</summary>
    public double? Expansion { get; init; }

    /// <summary>Gets the largest of the moduli along the axes, which sizes penalties.</summary>
    public double Stiffness { get; } = Enumerable.Range(0, 3).Max(axis => Moduli[axis, axis, axis, axis]);

    public static ElasticMaterial Isotropic(double young, double poisson, bool isThin)
    {
        if (!(young > 0 && double.IsFinite(young) && poisson is > -1 and <= 0.5))
        {
            throw new InputException("Give a positive Young's modulus, and a Poisson's ratio above -1 and up to 1/2.");
        }

        double mu = young / (2 + 2 * poisson);
        double lambda = young * poisson / ((1 + poisson) * (isThin ? 1 - poisson : 1 - 2 * poisson));
        bool locks = !isThin && poisson > HighestPlainRatio;

        double Entry(int i, int j, int k, int l)
        {
            static int Delta(int a, int b) => a == b ? 1 : 0;

            double shear = mu * (Delta(i, k) * Delta(j, l) + Delta(i, l) * Delta(j, k));
            bool isUnloaded = isThin && Math.Max(Math.Max(i, j), Math.Max(k, l)) == 2;
            return isUnloaded ? 0 : shear + (locks ? 0 : lambda) * Delta(i, j) * Delta(k, l);
        }

        return new(Tensor(Entry), locks ? lambda : 0);
    }

    public static ElasticMaterial Of(Orthotropy constants, int dimension, bool isThin)
    {
        ArgumentNullException.ThrowIfNull(constants);
        double[,,,] c = constants.Moduli(isPlane: dimension == 2);

        // In plane stress the strain along z is the one that leaves no stress along z.
        double Condensed(int i, int j, int k, int l) =>
            Math.Max(Math.Max(i, j), Math.Max(k, l)) == 2
                ? 0
                : c[i, j, k, l] - c[i, j, 2, 2] * c[2, 2, k, l] / c[2, 2, 2, 2];

        return new(isThin ? Tensor(Condensed) : c, 0);
    }

    public static double[,,,] Tensor(Func<int, int, int, int, double> entry)
    {
        var tensor = new double[3, 3, 3, 3];
        for (int n = 0; n < tensor.Length; n++)
        {
            (int i, int j, int k, int l) = (n / 27, n / 9 % 3, n / 3 % 3, n % 3);
            tensor[i, j, k, l] = entry(i, j, k, l);
        }

        return tensor;
    }
}

/// <summary>This is the elastic law of a whole body.</summary>
/// <param name="Dimension">The number of displacements.</param>
/// <param name="IsThin">Whether it is in plane stress.</param>
/// <param name="Own">The material wherever no other is given.</param>
internal sealed record ElasticLaw(int Dimension, bool IsThin, ElasticMaterial Own)
{
    /// <summary>Gets the laws of materials that the domain names. A later one replaces an earlier one.</summary>
    public (string Name, ElasticMaterial Material)[] Others { get; init; } = [];

    /// <summary>Gets the rise of the temperature, if the body is heated.</summary>
    public Func<Point, double>? Rise { get; init; }

    public IEnumerable<ElasticMaterial> All => Others.Select(other => other.Material).Prepend(Own);

    /// <summary>Tells whether collocation can take it.</summary>
    public bool IsPlain => Others.Length == 0 && Rise is null && double.IsFinite(Own.Bulk);

    public static string FieldAlong(int axis) => "u" + "xyz"[axis];

    public ElasticMaterial In(string? material)
    {
        for (int i = Others.Length - 1; i >= 0; i--)
        {
            if (Others[i].Name == material)
            {
                return Others[i].Material;
            }
        }

        return Own;
    }
}

/// <summary>This is a component of a body's stress or, with no column, the divergence of one of its rows.</summary>
internal sealed record StressPart(ElasticLaw Law, int Row, int? Column)
{
    public int Order => Column is null ? 2 : 1;

    public override string ToString() => Column is null ? $"DivStress({Row})" : $"Stress({Row}, {Column})";
}
