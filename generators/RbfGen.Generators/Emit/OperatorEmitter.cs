using RbfGen.Generators.Declarations;
using RbfGen.Generators.Symbolics;
using static RbfGen.Generators.Emit.SourceWriter;

namespace RbfGen.Generators.Emit;

/// <summary>
/// This class writes an operator's file: the part that converts the user's type to an Op, and the polynomials P_k of
/// the fused loop.
/// </summary>
internal static class OperatorEmitter
{
    private const string Op = "global::RbfGen.Op";

    public static string Emit(OperatorModel model)
    {
        var source = new SourceWriter();
        string name = model.Type.Name;
        source.Extend(model.Type, null, Services + "IDeclaredOperator", () =>
        {
            source.Line($"{Services}OperatorCode {Services}IDeclaredOperator.Code => {Helper("Code")}.Instance;");
            source.Line(
                $"double {Services}IDeclaredOperator.Apply(global::RbfGen.Field u, global::RbfGen.Point p) => "
                    + $"Apply(u{(model.TakesPoint ? ", p" : "")});"
            );
            WriteConversions(source, name);
        });
        source.Helpers(() =>
        {
            bool fuses = model.Terms.All(term => term.Orders.Count <= OperatorPolynomials.Axes.Length);
            string terms = string.Join(
                ", ",
                model.Terms.Select(term => $"new({term.Laplacians}, [{string.Join(", ", term.Orders)}])")
            );
            source.Line();
            source.Block(
                $"file sealed class Code() : OperatorCode(\"{name}\", [{terms}], dependsOnPoint: "
                    + $"{(model.TakesPoint ? "true" : "false")})",
                () =>
                {
                    source.Line("public static readonly Code Instance = new();");
                    source.Lines(
                        fuses
                            ?
                            [
                                "protected override TResult Bind<V, TResult>(ICombinationUser<V, TResult> "
                                    + "user) => user.Use<Combination<V>>();",
                            ]
                            : []
                    );
                }
            );
            if (fuses)
            {
                WriteCombination(source, model.Terms);
            }
        });
        return source.ToString();
    }

    /// <summary>Lets a declared type stand wherever an Op does.</summary>
    public static void WriteConversions(SourceWriter source, string name) =>
        source.Lines(
            new (string Signature, string Body)[]
            {
                ($"implicit operator {Op}({name} a)", $"{Op}.FromDeclaration(a)"),
                ($"{Op} operator +({name} a, {Op} b)", $"({Op})a + b"),
                ($"{Op} operator -({name} a, {Op} b)", $"({Op})a - b"),
                ($"{Op} operator -({name} a)", $"-({Op})a"),
                ($"{Op} operator *(double factor, {name} a)", $"factor * ({Op})a"),
                ($"{Op} operator *({name} a, {Op} inner)", $"({Op})a * inner"),
                ($"{Op} operator *({name} a, double factor)", $"factor * ({Op})a"),
                (
                    $"{Op} operator *(global::System.Func<global::RbfGen.Point, double> factor, {name} a)",
                    $"factor * ({Op})a"
                ),
            }.SelectMany(member =>
                new[]
                {
                    "",
                    $"/// <summary>The same as <see cref=\"{Op}\"/> gives.</summary>",
                    $"public static {member.Signature} => {member.Body};",
                }
            )
        );

    private static void WriteCombination(SourceWriter source, IReadOnlyList<DerivativeModel> terms)
    {
        int order = terms.Max(term => term.Order);
        Expr Rung(int k) => Expr.Variable(order <= 2 ? $"g{k}" : $"g[{k}]");
        Expr[] polynomials = OperatorPolynomials.Of([
            .. terms.Select((term, j) => (Expr.Symbol($"a[{j}]"), term.Laplacians, (IReadOnlyList<int>)term.Orders)),
        ]);
        Expr sum = Algebra.Sum(polynomials.Select((polynomial, k) => polynomial * Rung(k)));
        var scheduler = new Scheduler();
        (List<string> statements, string value) = scheduler.Method([new Graph().Of(sum)])[0];

        void WriteApply()
        {
            string[] climb = order switch
            {
                0 => ["V g0 = ladder.Value(s);"],
                <= 2 => ["ladder.Rungs(s, out V g0, out V g1, out V g2);"],
                _ => ["Unsafe.SkipInit(out RungBuffer<V> g);", $"ladder.Climb(s, g[..{order + 1}]);"],
            };
            source.Lines(climb);
            foreach (int k in Enumerable.Range(0, polynomials.Length).Where(k => !polynomials[k].IsZero))
            {
                source.Line($"// P{k} = {polynomials[k]}");
            }

            source.Lines([.. statements, $"return {value};"]);
        }

        void WriteMembers()
        {
            source.Line(Inline);
            source.Block(
                "public V Apply<TLadder>(ref TLadder ladder, V x, V y, V z, V s) where TLadder : struct, ILadder<V>",
                WriteApply
            );
            source.Line();
            source.Line("public static Combination<V> Create(ReadOnlySpan<V> a, V d) => new(a, d);");
            source.Line();
            source.Lines(scheduler.FieldDeclaration);
            source.Block("private Combination(ReadOnlySpan<V> a, V d)", () => source.Lines(scheduler.Constructor()));
        }

        source.Line();
        source.Line(
            "// The operator on a kernel is the sum of P(k) g(k). "
                + "(x, y, z) is target - centre, s its square, d the dimension,"
        );
        source.Line("// and a holds the coefficients of the derivatives at the target.");
        source.Block(
            "file readonly struct Combination<V> : ICombination<Combination<V>, V> where V : struct, IReal<V>",
            WriteMembers
        );
    }
}
