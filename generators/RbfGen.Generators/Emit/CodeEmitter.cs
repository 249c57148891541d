using RbfGen.Generators.Symbolics;
using static System.FormattableString;

namespace RbfGen.Generators.Emit;

/// <summary>
/// This class writes the class that describes one piecewise kernel to the runtime: its joints, support and smoothness.
/// </summary>
internal sealed class CodeEmitter(Piecewise phi, IReadOnlyList<string> parameters, int maxOrder)
{
    private readonly LadderEmitter ladder = new(phi, parameters, maxOrder);

    /// <summary>Tells whether to write its terms on the sphere, which the source of a table does not need.</summary>
    public bool ExpandsOnSphere { get; init; }

    /// <summary>Returns a formula as C#, over an array of the parameters.</summary>
    public static string Scalar(Formula formula, IReadOnlyList<string> parameters, string array = "p") =>
        FormulaPrinter.CSharp(formula, name =>
            name == "r" ? name : Invariant($"{array}[{parameters.ToList().IndexOf(name)}]")
        );

    /// <param name="source">Where to write.</param>
    /// <param name="name">The suffix of the names of the class and of its ladder.</param>
    /// <param name="tables">The expressions that create the tables that the kernel may read.</param>
    /// <param name="declaredAtZero">What a guard in the declaration returns at r = 0.</param>
    public void Write(SourceWriter source, string name, IReadOnlyList<string> tables, Formula? declaredAtZero)
    {
        source.Block(
            $"file sealed class Code{name}(KernelDeclaration declaration, double[] p) : KernelCode(declaration, p)",
            () =>
            {
                source.Lines(
                    ladder.Tables.Select(index => $"private readonly RadialSolution table{index} = {tables[index]};")
                );
                source.Lines(ladder.Edges.Select(JointField));
                source.Line($"protected override double? KnownSmoothness => {Smoothness(phi)};");
                if (ladder.Edges.Count > 0)
                {
                    source.Line(
                        "protected override double[] Joints => "
                            + $"Joint.Radii({string.Join(", ", ladder.Edges.Select(Joint))});"
                    );
                }

                if (phi is Split && phi.Pieces.Any(piece => piece.IsZero))
                {
                    source.Line($"protected override double Support => {Support(phi)};");
                }

                if (ladder.Tables.Count > 0)
                {
                    source.Line("protected override bool ReadsTables => true;");
                }

                if (!phi.Pieces.All(IsTame))
                {
                    source.Line("protected override bool MayBreakDown => true;");
                }

                if (declaredAtZero is not null)
                {
                    source.Line($"protected override double? DeclaredAtZero => {Member(declaredAtZero)};");
                }

                source.Line("protected override TResult Bind<V, TResult>(ILadderUser<V, TResult> user) =>");
                source.Line($"    user.Use(new Ladder{name}<V>({string.Join(", ", LadderArguments())}));");
                if (ExpandsOnSphere)
                {
                    IEnumerable<string> locals = ladder.Locals("Parameters", (symbol, _) =>
                        Member(AsWritten.FormulaOf(symbol))
                    );
                    new SphereEmitter(ladder).Write(source, phi, locals);
                }
            }
        );
        ladder.Write(source, name);
    }

    /// <summary>Tells whether no rung of this piece can meet 0 / 0 or infinity times 0 away from the origin.</summary>
    private static bool IsTame(Expr x) =>
        Collector.IsPolynomial(x)
        || x.Kind switch
        {
            Kind.Sum or Kind.Product => x.Args.All(IsTame),
            Kind.Power when x.Exponent.AsInt > 0 => IsTame(x.Base),
            Kind.Power => Collector.IsPolynomial(x.Base) && Signs.IsPositive(x.Base),
            _ when x.Name == "log" => x.Args[0] == Expr.R,
            _ when x.Name == "exp" => Collector.IsPolynomial(x.Args[0]) && Signs.IsNonPositive(x.Args[0]),
            _ => false,
        };

    private string Member(Formula formula) => Scalar(formula, parameters, "Parameters");

    private string Joint(Edge edge) => Invariant($"joint{ladder.Edges.IndexOf(edge)}");

    private string JointField(Edge edge)
    {
        string crossing = Scalar(Formula.From(edge.Crossing), parameters);
        string degree = Scalar(Formula.From(edge.Degree), parameters);
        string inside = Scalar(FormulaParser.ParseWithAnyNames(edge.Inside), parameters);
        return $"private readonly Joint {Joint(edge)} = Joint.Find({crossing}, {degree}, r => {inside});";
    }

    private IEnumerable<string> LadderArguments() =>
        [
            "Parameters",
            .. ladder.Written.Select(symbol => Member(AsWritten.FormulaOf(symbol))),
            .. ladder.Edges.Select(Joint),
            .. ladder.Tables.Select(index => $"table{index}"),
        ];

    private string Support(Piecewise piece) =>
        piece switch
        {
            Split split => $"{Joint(split.Edge)}.Support({Support(split.Inside)}, {Support(split.Outside)})",
            _ => piece.Innermost.IsZero ? "0" : "double.PositiveInfinity",
        };

    /// <summary>Returns the smoothness of whichever piece holds at the origin.</summary>
    private string Smoothness(Piecewise piece)
    {
        if (piece is Split split)
        {
            string inside = Smoothness(split.Inside);
            return split.Edge.HoldsOrigin
                ? inside
                : $"({Joint(split.Edge)}.HoldsOrigin ? {inside} : {Smoothness(split.Outside)})";
        }

        Ladder rungs = ladder.Of(piece.Innermost);
        if (rungs.Smoothness is not { } known)
        {
            return "(double?)null";
        }

        string value = double.IsInfinity(known) ? "double.PositiveInfinity" : Member(Formula.Number(known));
        IEnumerable<string> exceptions = rungs.NonZero.Select(x => $"{Member(Formula.From(x))} == 0");
        return rungs.NonZero.Length == 0 ? value : $"({string.Join(" || ", exceptions)} ? (double?)null : {value})";
    }
}
