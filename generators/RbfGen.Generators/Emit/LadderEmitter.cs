using RbfGen.Generators.Symbolics;
using static System.FormattableString;

namespace RbfGen.Generators.Emit;

/// <summary>This class writes the mathematics of one piecewise kernel: the struct that computes its rungs.</summary>
internal sealed class LadderEmitter
{
    private const int LongestComment = 150;

    /// <summary>The argument by which a loop asks for roots that spare the divider.</summary>
    private const string Spare = "spare";

    private readonly Graph graph = new();
    private readonly Scheduler scheduler = new();
    private readonly Piecewise phi;
    private readonly Dictionary<Expr, Ladder> ladders;
    private readonly IReadOnlyList<string> parameters;
    private readonly int maxOrder;

    public LadderEmitter(Piecewise phi, IReadOnlyList<string> parameters, int maxOrder)
    {
        this.phi = phi;
        this.parameters = parameters;
        this.maxOrder = maxOrder;
        ladders = phi.Pieces.Distinct().ToDictionary(piece => piece, piece => Ladder.Of(piece, maxOrder));
        Edges = [.. phi.Edges];
        Expr[] nodes = [.. ladders.Keys.SelectMany(piece => piece.Subexpressions()).Distinct()];
        Written = [.. nodes.Where(AsWritten.IsSymbol).OrderBy(symbol => symbol.Name, StringComparer.Ordinal)];
        Tables =
        [
            .. nodes
                .Where(x => x.IsCall(Calculus.Solution))
                .Select(x => x.Args[0].AsInt!.Value)
                .Distinct()
                .OrderBy(index => index),
        ];
    }

    /// <summary>
    /// Gets the values that the constructor takes after the parameters, because they are computed as written.
    /// </summary>
    public List<Expr> Written { get; }

    /// <summary>Gets the edges, whose joints the constructor takes next.</summary>
    public List<Edge> Edges { get; }

    /// <summary>Gets the numbers of the tables, which the constructor takes last.</summary>
    public List<int> Tables { get; }

    public Ladder Of(Expr piece) => ladders[piece];

    /// <summary>Declares the parameters, from an array, and the values that are computed as written.</summary>
    public IEnumerable<string> Locals(string array, Func<Expr, int, string> written) =>
        parameters
            .Select((parameter, i) => $"V {Local(parameter)} = {array}[{i}];")
            .Concat(Written.Select((symbol, i) => $"V w{i} = {written(symbol, i)};"));

    public void Write(SourceWriter source, string name)
    {
        source.Line();
        source.Line("// g0 = phi and g(k) = (1/r) d/dr g(k-1), as functions of s = r^2.");
        source.Block($"file readonly struct Ladder{name}<V> : ILadder<V> where V : struct, IReal<V>", () =>
        {
            source.Line(SourceWriter.Inline);
            source.Block($"public V Value(V s, bool {Spare})", () =>
                Rungs(source, 0, Spare, (_, value) => [$"return {value};"])
            );
            source.Line();
            source.Line(SourceWriter.Inline);
            source.Block($"public void Rungs(V s, bool {Spare}, out V g0, out V g1, out V g2)", () =>
                Rungs(source, 2, Spare, (k, value) => [$"g{k} = {value};"])
            );
            source.Line();
            source.Line(SourceWriter.Inline);
            source.Line("public V Value(V s) => Value(s, false);");
            source.Line(SourceWriter.Inline);
            source.Line(
                "public void Rungs(V s, out V g0, out V g1, out V g2) => Rungs(s, false, out g0, out g1, out g2);"
            );
            source.Line();
            source.Line("[MethodImpl(MethodImplOptions.AggressiveOptimization)]");
            source.Block("public void Climb(V s, Span<V> g)", () =>
                Rungs(source, maxOrder, null, (k, value) =>
                    [
                        $"g[{k}] = {value};",
                        .. k < maxOrder ? [$"if (g.Length == {k + 1}) return;"] : Array.Empty<string>(),
                    ]
                )
            );
            source.Line();
            source.Lines(scheduler.FieldDeclaration);
            source.Lines(Tables.Select(index => $"private readonly RadialSolution table{index};"));
            WriteConstructor(source, name);
        });
    }

    private void WriteConstructor(SourceWriter source, string name)
    {
        string[] arguments =
        [
            "double[] p",
            .. Written.Select((_, i) => $"double written{i}"),
            .. Edges.Select((_, i) => $"Joint joint{i}"),
            .. Tables.Select(index => $"RadialSolution table{index}"),
        ];
        source.Block($"public Ladder{name}({string.Join(", ", arguments)})", () =>
        {
            source.Lines(Tables.Select(index => $"this.table{index} = table{index};"));
            source.Lines(Locals("p", (_, i) => $"written{i}"));
            source.Lines(scheduler.Constructor());
        });
    }

    /// <summary>The suffix keeps a parameter's name clear of keywords and of the generated names.</summary>
    private static string Local(string parameter) => parameter + "Value";

    private void Rungs(SourceWriter source, int top, string? rootChoice, Func<int, string, string[]> store)
    {
        graph.Begin(ladders.Values.SelectMany(ladder => ladder.Rungs.Take(top + 1)).Select(Renamed), rootChoice);
        var steps = scheduler.Method([.. Enumerable.Range(0, top + 1).Select(k => Rung(phi, k, innermost: true))]);
        for (int k = 0; k <= top; k++)
        {
            source.Lines([$"// g{k} = {Describe(phi, k)}", .. steps[k].Statements, .. store(k, steps[k].Value)]);
        }
    }

    /// <summary>Returns an expression in the names of the generated code.</summary>
    public Expr Renamed(Expr x) => Algebra.Rewrite(x, node => node switch
            {
                _ when AsWritten.IsSymbol(node) => Expr.Symbol(Invariant($"w{Written.IndexOf(node)}")),
                { Kind: Kind.Symbol } when parameters.Contains(node.Name) => Expr.Symbol(Local(node.Name)),
                _ => null,
            });

    private Node Rung(Piecewise piece, int k, bool innermost)
    {
        if (piece is Split split)
        {
            Node edge = graph.Input(Invariant($"joint{Edges.IndexOf(split.Edge)}.Square<V>()"));
            Node inside = Rung(split.Inside, k, innermost);
            Node outside = Rung(split.Outside, k, innermost && !split.Edge.HoldsOrigin);
            return graph.Apply("V.IfLess", graph.S, edge, inside, outside);
        }

        Ladder ladder = ladders[piece.Innermost];
        Node closed = graph.Of(Renamed(ladder.Rungs[k]));
        return innermost && ladder.Limits[k] is { } limit
            ? graph.Apply("V.IfLess", graph.Of(Expr.Zero), graph.S, closed, graph.Of(Renamed(limit)))
            : closed;
    }

    private string Describe(Piecewise piece, int k)
    {
        // An expression with this many nodes for each character of a comment is not worth printing.
        const int NodesPerCharacter = 10;
        Expr rung = ladders[piece.Innermost].Rungs[k];
        string text = piece switch
        {
            Split split => $"{split.Edge.Inside} ? {Describe(split.Inside, k)} : {Describe(split.Outside, k)}",
            _ when rung.Size < NodesPerCharacter * LongestComment => rung.ToString(),
            _ => $"(1/r) d/dr g{k - 1}",
        };
        return text.Length <= LongestComment ? text : text.Substring(0, LongestComment) + " ...";
    }
}
