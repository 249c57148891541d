using System.Collections;
using static System.FormattableString;

namespace RbfGen.Generators.Declarations;

/// <summary>This is a list with value equality.</summary>
internal sealed class ValueList<T>(IEnumerable<T> items) : IReadOnlyList<T>
{
    private readonly T[] items = [.. items];

    public int Count => items.Length;

    public T this[int index] => items[index];

    public override bool Equals(object? obj) => obj is ValueList<T> other && items.SequenceEqual(other.items);

    public override int GetHashCode() => items.Aggregate(0, (hash, item) => hash * 31 + item!.GetHashCode());

    public IEnumerator<T> GetEnumerator() => ((IEnumerable<T>)items).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}

/// <summary>This holds what it takes to declare another part of a user's type.</summary>
/// <param name="Namespace">Empty for the global namespace.</param>
/// <param name="Headers">The declarations of the containing types and then of the type, outermost first.</param>
/// <param name="Name">The type's name, as source spells it.</param>
/// <param name="FullName">Its name with namespace and containers, as people read it.</param>
/// <param name="IsReachable">Whether an assembly attribute can name it.</param>
internal sealed record TypeShell(
    string Namespace,
    ValueList<string> Headers,
    string Name,
    string FullName,
    bool IsReachable
)
{
    /// <summary>File names are compared without case, so the pattern of capitals is part of the name.</summary>
    public string HintName =>
        Invariant($"{FullName.Replace("@", "")}.")
        + Invariant($"{FullName.Aggregate(0, (hash, letter) => (hash * 3 + (char.IsUpper(letter) ? 1 : 0)) % 4093):x3}")
        + ".g.cs";
}

internal abstract record Model(TypeShell Type);

/// <summary>This is a positional parameter: its name in source, its name in the formula, and its C# type.</summary>
internal sealed record Parameter(string Member, string Name, string Type);

internal sealed record KernelModel(TypeShell Type, ValueList<Parameter> Parameters, string Formula, int MaxOrder)
    : Model(Type)
{
    /// <summary>Tells whether its derivatives in its parameters are wanted.</summary>
    public bool HasSlopes { get; init; }
}

/// <summary>This is a power of the Laplacian, then a partial derivative of the given order along each axis.</summary>
internal sealed record DerivativeModel(int Laplacians, ValueList<int> Orders)
{
    public int Order => 2 * Laplacians + Orders.Sum();
}

/// <param name="Type">The declared type.</param>
/// <param name="Terms">The derivatives of u that occur.</param>
/// <param name="TakesPoint">Whether Apply has the Point parameter.</param>
internal sealed record OperatorModel(TypeShell Type, ValueList<DerivativeModel> Terms, bool TakesPoint) : Model(Type);

/// <summary>This is a value that a formula reads.</summary>
/// <param name="Name">Its name in the formula.</param>
/// <param name="Source">The C# that gives it; for a field's derivative, that gives its Op.</param>
internal sealed record Input(string Name, string Source)
{
    public bool IsField { get; init; }

    /// <summary>Gets 0 for the time, and one more than its axis for a coordinate.</summary>
    public int? Variable { get; init; }
}

/// <summary>This is a nonlinear operator, or an exact solution.</summary>
internal sealed record FunctionModel(TypeShell Type, ValueList<Input> Inputs, string Formula, int MaxOrder)
    : Model(Type);
