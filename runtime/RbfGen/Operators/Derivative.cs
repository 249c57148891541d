namespace RbfGen.CompilerServices;

/// <summary>A power of the Laplacian followed by a partial derivative, or a power of the Laplace-Beltrami operator.</summary>
public sealed class Derivative
{
    private readonly int partialOrder;

    /// <summary>Describes a term of a declared operator.</summary>
    /// <param name="laplacians">The power of the Laplacian.</param>
    /// <param name="orders">The order along each axis.</param>
    public Derivative(int laplacians, int[] orders) => (Laplacians, Orders, partialOrder) = (laplacians, orders.AsSpan().TrimEnd(0).ToArray(), orders.Sum());

    internal static Derivative None { get; } = new(0, []);

    internal int Laplacians { get; }

    internal int Beltramis { get; init; }

    /// <summary>With no trailing zeros.</summary>
    internal int[] Orders { get; }

    internal int Order => 2 * (Laplacians + Beltramis) + partialOrder;

    internal static Derivative Along(int axis) => new(0, [.. new int[axis], 1]);

    internal bool Is(int laplacians, ReadOnlySpan<int> orders) => Beltramis == 0 && Laplacians == laplacians && orders.TrimEnd(0).SequenceEqual(Orders);

    internal bool Is(Derivative other) => Beltramis == other.Beltramis && Laplacians == other.Laplacians && Orders.AsSpan().SequenceEqual(other.Orders);

    internal Derivative Then(Derivative other)
    {
        int[] orders = [.. Enumerable.Range(0, Math.Max(Orders.Length, other.Orders.Length)).Select(axis => Orders.ElementAtOrDefault(axis) + other.Orders.ElementAtOrDefault(axis))];
        var both = new Derivative(Laplacians + other.Laplacians, orders) { Beltramis = Beltramis + other.Beltramis };
        return both.Beltramis == 0 || both.Order == 2 * both.Beltramis
            ? both
            : throw new ArgumentException("Laplace-Beltrami cannot be composed with a Cartesian derivative. Compose it with itself and with numbers only.");
    }

    /// <summary>As it is written with <see cref="Op"/>.</summary>
    public override string ToString() => Order == 0 ? "Identity" : string.Join(" * ", Enumerable.Repeat("LaplaceBeltrami", Beltramis)
        .Concat(Enumerable.Repeat("Laplacian", Laplacians)).Concat(Orders.Length == 0 ? [] : [$"D({string.Join(", ", Orders)})"]));
}
