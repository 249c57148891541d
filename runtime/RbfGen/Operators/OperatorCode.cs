using System.ComponentModel;

namespace RbfGen.CompilerServices;

/// <summary>These are the rungs g_0 = phi and g_k = (1/r) d/dr g_(k-1) of a kernel, as functions of s = r^2.</summary>
public interface ILadder<V>
    where V : struct, IReal<V>
{
    /// <summary>Returns g_0.</summary>
    V Value(V s);

    /// <summary>
    /// Computes the rungs that operators up to second order need. Once inlined, those that are not used cost nothing.
    /// </summary>
    void Rungs(V s, out V g0, out V g1, out V g2);

    /// <summary>Returns g_0, with its roots as <see cref="IReal{V}.Sqrt(V, bool)"/> takes them.</summary>
    V Value(V s, bool sparesDivider) => Value(s);

    /// <summary>Computes the first three rungs, with the same choice of roots.</summary>
    void Rungs(V s, bool sparesDivider, out V g0, out V g1, out V g2) => Rungs(s, out g0, out g1, out g2);

    /// <summary>As many rungs as <paramref name="g"/> holds.</summary>
    void Climb(V s, Span<V> g);
}

/// <summary>This is room for the rungs of the highest order that can be declared.</summary>
[InlineArray(17)]
public struct RungBuffer<V>
{
    private V first;
}

/// <summary>This is an operator at one vector of targets, as the sum of P_k(target - centre) g_k.</summary>
public interface ICombination<TSelf, V>
    where TSelf : struct, ICombination<TSelf, V>
    where V : struct, IReal<V>
{
    /// <summary>
    /// Makes the combination from the coefficients <paramref name="a"/> of the operator's terms and the dimension
    /// <paramref name="d"/>.
    /// </summary>
    static abstract TSelf Create(ReadOnlySpan<V> a, V d);

    /// <summary>Returns the operator applied to a kernel, at the offset (x, y, z) whose square is s.</summary>
    V Apply<TLadder>(ref TLadder ladder, V x, V y, V z, V s)
        where TLadder : struct, ILadder<V>;
}

/// <summary>
/// This interface receives an operator's combination as a type, so that a loop can be compiled for it.
/// </summary>
public interface ICombinationUser<V, out TResult>
    where V : struct, IReal<V>
{
    /// <summary>Does the work.</summary>
    TResult Use<TCombination>()
        where TCombination : struct, ICombination<TCombination, V>;
}

/// <summary>This holds what the generator adds to a type marked [DifferentialOperator].</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public interface IDeclaredOperator
{
    /// <summary>Gets the generated code.</summary>
    OperatorCode Code { get; }

    /// <summary>Returns the declared method.</summary>
    double Apply(Field u, Point p);
}

/// <summary>
/// This is the generated code of a declared operator. It serves any coefficients of the same derivatives.
/// </summary>
/// <param name="name">The declared type's name.</param>
/// <param name="terms">The derivatives that occur.</param>
/// <param name="dependsOnPoint">Whether the coefficients may vary.</param>
public abstract class OperatorCode(string name, Derivative[] terms, bool dependsOnPoint)
{
    internal string Name => name;

    internal Derivative[] Terms => terms;

    internal bool DependsOnPoint => dependsOnPoint;

    internal TResult? Fuse<V, TResult>(ICombinationUser<V, TResult?> user)
        where V : struct, IReal<V> => Bind(user);

    /// <summary>
    /// Hands over the combination. An operator that names a fourth axis has none, and gives the default.
    /// </summary>
    protected virtual TResult Bind<V, TResult>(ICombinationUser<V, TResult> user)
        where V : struct, IReal<V> => default!;
}
