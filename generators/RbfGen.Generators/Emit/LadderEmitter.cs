using RbfGen.Generators.Symbolics;

namespace RbfGen.Generators.Emit;

/// <summary>Writes the mathematics of one piecewise kernel: a struct that computes its rungs, and the class that describes it.</summary>
internal sealed class LadderEmitter
{
    private const int LongestComment = 150;
    private readonly Graph graph = new();
    private readonly Scheduler scheduler = new();
    private readonly Piecewise phi;
    private readonly Dictionary<Expr, Ladder> ladders;
    private readonly IReadOnlyList<string> parameters;
    private readonly int maxOrder;

    public LadderEmitter(Piecewise phi, IReadOnlyList<string> parameters, int maxOrder)
    {
        (this.phi, this.parameters, this.maxOrder) = (phi, parameters, maxOrder);
        ladders = phi.Pieces.Distinct().ToDictionary(piece => piece, piece => Ladder.Of(piece, maxOrder));
    }

    /// <summary>A parameter expression as C# over an array of the parameters.</summary>
    public static string Scalar(Formula formula, IReadOnlyList<string> parameters, string array = "p") =>
        FormulaPrinter.CSharp(formula, name => FormattableString.Invariant($"{array}[{parameters.ToList().IndexOf(name)}]"));

    /// <param name="source">Where to write.</param>
    /// <param name="name">The suffix of the two types' names.</param>
    /// <param name="tables">The expressions that create the tables that the kernel may read.</param>
    /// <param name="declaredAtZero">What a guard in the declaration returns at r = 0.</param>
    public void Write(SourceWriter source, string name, IReadOnlyList<string> tables, Expr? declaredAtZero)
    {
        string Double(Expr x) => Scalar(Formula.From(x), parameters, "Parameters");
        int[] read = [.. phi.Pieces.SelectMany(piece => piece.Subexpressions())
            .Where(x => x.IsCall(Calculus.Solution)).Select(x => x.Args[0].AsInt!.Value).Distinct().OrderBy(index => index)];
        source.Line();
        source.Block($"file sealed class Code{name}(KernelDeclaration declaration, double[] p) : KernelCode(declaration, p)", () =>
        {
            source.Lines(read.Select(index => $"private readonly RadialSolution table{index} = {tables[index]};"));
            double? smoothness = ladders[phi.Innermost].Smoothness;
            source.Line($"protected override double? KnownSmoothness => {smoothness switch { null => "null", double.PositiveInfinity => "double.PositiveInfinity", _ => Double(Rational.FromDouble(smoothness.Value)) }};");
            source.Lines(phi.Radii.Any() ? [$"protected override double[] Joints => [{string.Join(", ", phi.Radii.Select(Double))}];"] : []);
            source.Lines(phi.Support is { IsZero: false } support ? [$"protected override double Support => {Double(support)};"] : []);
            source.Lines(read.Length > 0 ? ["protected override bool ReadsTables => true;"] : []);
            source.Lines(declaredAtZero is not null ? [$"protected override double? DeclaredAtZero => {Double(declaredAtZero)};"] : []);
            source.Line($"protected override TResult Bind<V, TResult>(ILadderUser<V, TResult> user) => user.Use(new Ladder{name}<V>(Parameters{string.Concat(read.Select(index => $", table{index}"))}));");
        });
        source.Line();
        source.Line("// g0 = phi and g(k) = (1/r) d/dr g(k-1), as functions of s = r^2.");
        source.Block($"file readonly struct Ladder{name}<V> : ILadder<V> where V : struct, IReal<V>", () =>
        {
            source.Line(SourceWriter.Inline);
            source.Block("public V Value(V s)", () => Rungs(source, 0, (_, value) => [$"return {value};"]));
            source.Line();
            source.Line(SourceWriter.Inline);
            source.Block("public void Rungs(V s, out V g0, out V g1, out V g2)", () => Rungs(source, 2, (k, value) => [$"g{k} = {value};"]));
            source.Line();
            source.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
            source.Block("public void Climb(V s, Span<V> g)", () =>
                Rungs(source, maxOrder, (k, value) => [$"g[{k}] = {value};", .. k < maxOrder ? [$"if (g.Length == {k + 1}) return;"] : Array.Empty<string>()]));
            source.Line();
            source.Lines(scheduler.FieldDeclaration);
            source.Lines(read.Select(index => $"private readonly RadialSolution table{index};"));
            source.Block($"public Ladder{name}(double[] p{string.Concat(read.Select(index => $", RadialSolution table{index}"))})", () =>
            {
                source.Lines(read.Select(index => $"this.table{index} = table{index};"));
                source.Lines(parameters.Select((parameter, i) => $"V {Local(parameter)} = p[{i}];"));
                source.Lines(scheduler.Constructor());
            });
        });
    }

    /// <summary>The suffix keeps a parameter's name clear of keywords and of the generated names.</summary>
    private static string Local(string parameter) => parameter + "Value";

    private void Rungs(SourceWriter source, int top, Func<int, string, string[]> store)
    {
        graph.Begin(ladders.Values.SelectMany(ladder => ladder.Rungs.Take(top + 1)).Select(Renamed));
        var steps = scheduler.Method([.. Enumerable.Range(0, top + 1).Select(k => Rung(phi, k, innermost: true))]);
        for (int k = 0; k <= top; k++)
        {
            source.Lines([$"// g{k} = {Describe(phi, k)}", .. steps[k].Statements, .. store(k, steps[k].Value)]);
        }
    }

    private Expr Renamed(Expr x) =>
        Algebra.Rewrite(x, node => node.Kind == Kind.Symbol && parameters.Contains(node.Name) ? Expr.Symbol(Local(node.Name)) : null);

    private Node Rung(Piecewise piece, int k, bool innermost)
    {
        if (piece is Split split)
        {
            Node edge = graph.Apply("Real.Edge", graph.Of(Renamed(split.Radius)));
            return graph.Apply("V.IfLess", graph.S, edge, Rung(split.Inside, k, innermost), Rung(split.Outside, k, innermost: false));
        }

        Ladder ladder = ladders[piece.Innermost];
        Node closed = graph.Of(Renamed(ladder.Rungs[k]));
        return innermost && ladder.Limits[k] is { } limit ? graph.Apply("V.IfLess", graph.Of(Expr.Zero), graph.S, closed, graph.Of(Renamed(limit))) : closed;
    }

    private string Describe(Piecewise piece, int k)
    {
        Expr rung = ladders[piece.Innermost].Rungs[k];
        string text = piece is Split split ? $"r < {split.Radius} ? {Describe(split.Inside, k)} : {Describe(split.Outside, k)}"
            : rung.Size < 10 * LongestComment ? rung.ToString()
            : $"(1/r) d/dr g{k - 1}";
        return text.Length <= LongestComment ? text : text.Substring(0, LongestComment) + " ...";
    }
}
