namespace RbfGen.CompilerServices;

/// <summary>
/// This is a power of the Laplacian followed by a partial derivative, or a power of the Laplace-Beltrami operator.
/// </summary>
public sealed class Derivative
{
    private readonly int partialOrder;

    /// <summary>Describes a term of a declared operator.</summary>
    /// <param name="laplacians">The power of the Laplacian.</param>
    /// <param name="orders">The order along each axis.</param>
    public Derivative(int laplacians, int[] orders)
    {
        Laplacians = laplacians;
        Orders = orders.AsSpan().TrimEnd(0).ToArray();
        partialOrder = orders.Sum();
    }

    internal static Derivative None { get; } = new(0, []);

    internal int Laplacians { get; }

    internal int Beltramis { get; init; }

    /// <summary>Gets the order along the boundary's normal.</summary>
    internal int Normals { get; init; }

    /// <summary>Gets the law of div(k grad), if it is that. It then has no other order in space.</summary>
    internal DiffusionLaw? Law { get; init; }

    /// <summary>Tells whether it is k d/dn, with the equation's k. It then has no other order in space.</summary>
    internal bool IsFlux { get; init; }

    /// <summary>Gets the stress that it acts on, if any. That names the fields.</summary>
    internal StressPart? Stress { get; init; }

    internal Subject Subject { get; init; }

    /// <summary>Gets the order along each axis, with no trailing zeros.</summary>
    internal int[] Orders { get; }

    /// <summary>Gets the order in space.</summary>
    internal int Order =>
        2 * (Laplacians + Beltramis)
        + Normals
        + partialOrder
        + (Law is null ? 0 : 2)
        + (IsFlux ? 1 : 0)
        + (Stress?.Order ?? 0);

    /// <summary>Tells whether it means something outside a problem.</summary>
    internal bool IsPlain => Normals == 0 && Law is null && !IsFlux && Stress is null && Subject == default;

    internal static Derivative Along(int axis) => new(0, [.. new int[axis], 1]);

    internal Derivative Of(Subject subject) =>
        new(Laplacians, Orders)
        {
            Beltramis = Beltramis,
            Normals = Normals,
            Law = Law,
            IsFlux = IsFlux,
            Stress = Stress,
            Subject = subject,
        };

    internal bool Is(int laplacians, ReadOnlySpan<int> orders) =>
        Beltramis == 0 && IsPlain && Laplacians == laplacians && orders.TrimEnd(0).SequenceEqual(Orders);

    internal bool Is(Derivative other) =>
        (Beltramis, Laplacians, Normals, Subject) == (other.Beltramis, other.Laplacians, other.Normals, other.Subject)
        && (Law, IsFlux, Stress) == (other.Law, other.IsFlux, other.Stress)
        && Orders.AsSpan().SequenceEqual(other.Orders);

    internal Derivative Then(Derivative other)
    {
        int[] orders =
        [
            .. Enumerable
                .Range(0, Math.Max(Orders.Length, other.Orders.Length))
                .Select(axis => Orders.ElementAtOrDefault(axis) + other.Orders.ElementAtOrDefault(axis)),
        ];
        var both = new Derivative(Laplacians + other.Laplacians, orders)
        {
            Beltramis = Beltramis + other.Beltramis,
            Normals = Normals + other.Normals,
            Law = Law ?? other.Law,
            IsFlux = IsFlux || other.IsFlux,
            Stress = Stress ?? other.Stress,
            Subject = Subject.Then(other.Subject),
        };
        if (
            both.Stress is not null
            && (both.Subject.Field is not null || (Stress is not null && other.Stress is not null))
        )
        {
            throw new InputException(
                "A stress names its own fields, but * composes. To multiply it by a field or a stress, use Op.Product."
            );
        }

        if ((both.Law is not null || both.IsFlux) && Order > 0 && other.Order > 0)
        {
            throw new InputException(
                "Op.Diffusion and Op.Flux cannot be composed with another derivative in space. "
                    + "State a second field, with an equation of its own."
            );
        }

        if (both.Beltramis != 0 && both.Order != 2 * both.Beltramis)
        {
            throw new InputException(
                "Laplace-Beltrami cannot be composed with a Cartesian derivative. "
                    + "Compose it with itself and with numbers only."
            );
        }

        return both;
    }

    /// <summary>Returns the derivative as it is written with <see cref="Op"/>.</summary>
    public override string ToString()
    {
        List<string> factors =
        [
            .. Enumerable.Repeat("Eigenvalue", Subject.Eigenvalues),
            .. Enumerable.Repeat("Dt", Subject.Rates),
            .. Enumerable.Repeat("Normal", Normals),
            .. Enumerable.Repeat("Diffusion", Law is null ? 0 : 1),
            .. Enumerable.Repeat("Flux", IsFlux ? 1 : 0),
            .. Enumerable.Repeat("LaplaceBeltrami", Beltramis),
            .. Enumerable.Repeat("Laplacian", Laplacians),
        ];
        if (Orders.Length > 0)
        {
            factors.Add($"D({string.Join(", ", Orders)})");
        }

        if ((Subject.Field ?? Stress?.ToString()) is { } field)
        {
            factors.Add(field);
        }

        return factors.Count == 0 ? "Identity" : string.Join(" * ", factors);
    }
}

/// <summary>This holds what a derivative in space is taken of.</summary>
/// <param name="Field">The field's name, or null for the only one.</param>
/// <param name="Rates">The order in time.</param>
/// <param name="Eigenvalues">The power of the eigenvalue that multiplies it.</param>
internal readonly record struct Subject(string? Field = null, int Rates = 0, int Eigenvalues = 0)
{
    public Subject Then(Subject other)
    {
        if (Field is not null && other.Field is not null)
        {
            throw new InputException(
                $"The operators on both sides of * name a field, {other.Field} and {Field}, but * composes. "
                    + "To multiply fields, use Op.Product."
            );
        }

        return new(Field ?? other.Field, Rates + other.Rates, Eigenvalues + other.Eigenvalues);
    }
}
