using RbfGen.Generators.Symbolics;
using static System.FormattableString;

namespace RbfGen.Generators.Emit;

/// <summary>
/// This class writes a kernel's expansion on the sphere, as a list of terms whose coefficients have a closed form or a
/// recurrence in the degree.
/// </summary>
/// <param name="ladder">The kernel's ladder, whose names for parameters and joints this shares.</param>
internal sealed class SphereEmitter(LadderEmitter ladder)
{
    /// <summary>The expansion is an extra, so a kernel that passes these limits is generated without it.</summary>
    private const int MostTerms = 200,
        MostSteps = 200_000;

    private readonly List<(SphereTerm Term, string From, string To)> terms = [];

    /// <param name="source">Where to write.</param>
    /// <param name="phi">The kernel.</param>
    /// <param name="locals">
    /// The statements that declare the parameters and the values that are computed as written.
    /// </param>
    public void Write(SourceWriter source, Piecewise phi, IEnumerable<string> locals)
    {
        List<string> lines = [];
        bool TrySpell()
        {
            bool hasTerms = Collect(phi, "0", "2") && terms.Count <= MostTerms;
            lines.AddRange(hasTerms ? Statements() : []);
            return hasTerms;
        }

        if (!Budget.Tries(MostSteps, TrySpell))
        {
            source.Line("// On the sphere: a term has no recurrence, so the coefficients are found by quadrature.");
            return;
        }

        source.Line(
            "// On the sphere: the coefficients of each term have a closed form or a recurrence in the degree."
        );
        source.Line("protected override bool ListsSphereTerms => true;");
        source.Block("protected override void ListSphereTerms<V>(ISphereTerms<V> terms)", () =>
            source.Lines(locals.Concat(lines))
        );
    }

    private static string Counts(SphereTerm term, string from, string to) =>
        term.Family switch
        {
            SphereFamily.Power => Invariant($"logs: {term.Logs}, lower: {from}, upper: {to}"),
            SphereFamily.Gaussian => Invariant($"squares: {term.Squares}"),
            _ => Invariant($"squares: {term.Squares}, logs: {term.Logs}"),
        };

    private List<string> Statements()
    {
        List<string> lines = [];
        var graph = new Graph();
        Node[] roots = [.. terms.SelectMany(part => part.Term.Operands).Select(x => graph.Of(ladder.Renamed(x)))];
        var steps = new Queue<(List<string> Statements, string Value)>(new Scheduler().Inline(roots));
        foreach ((SphereTerm term, string from, string to) in terms)
        {
            var own = term.Operands.Select(_ => steps.Dequeue()).ToList();
            string operands = string.Join(", ", own.Select(step => step.Value));
            lines.Add("// " + term.Written);
            lines.AddRange(own.SelectMany(step => step.Statements));
            lines.Add($"terms.Add{term.Family}({operands}, {Counts(term, from, to)});");
        }

        return lines;
    }

    private bool Collect(Piecewise piece, string from, string to)
    {
        if (piece is Split split)
        {
            string radius = Invariant($"joint{ladder.Edges.IndexOf(split.Edge)}.Radius");
            return Collect(split.Inside, from, $"Math.Min({to}, {radius})")
                && Collect(split.Outside, $"Math.Max({from}, {radius})", to);
        }

        bool isWhole = from == "0" && to == "2";
        if (
            SphereTerm.Of(piece.Innermost) is not { } own
            || !own.All(term => isWhole || term.Family == SphereFamily.Power)
        )
        {
            return false;
        }

        terms.AddRange(own.Select(term => (term, from, to)));
        return true;
    }
}
