namespace RbfGen.Generators.Symbolics;

/// <summary>These are the comparisons of parameters that one case of a formula takes to be true or false.</summary>
internal sealed class Assumptions
{
    private readonly Dictionary<string, bool> truths = [];
    private readonly List<Formula> conditions = [];
    private Formula? open;

    /// <summary>Gets the conditions that select this case at run time. All of them hold.</summary>
    public IReadOnlyList<Formula> Conditions => conditions;

    /// <summary>
    /// Tells whether a comparison was met that this case does not decide, so that the case must be split.
    /// </summary>
    public bool IsOpen => open is not null;

    /// <summary>Returns the narrower case in which the open comparison has the given truth.</summary>
    public Assumptions With(bool truth)
    {
        var narrower = new Assumptions();
        foreach (KeyValuePair<string, bool> known in truths)
        {
            narrower.truths.Add(known.Key, known.Value);
        }

        narrower.truths.Add(FormulaPrinter.Text(open!), truth);
        narrower.conditions.AddRange(conditions);
        narrower.conditions.Add(truth ? open! : new Formula("!", open!));
        return narrower;
    }

    public bool IsPositive(Expr x) =>
        Signs.IsPositive(x) || (!Signs.IsNonPositive(x) && Holds("<", Formula.Number(0), Formula.From(x)));

    /// <summary>
    /// Tells whether the comparison holds in this case. An undecided one is noted, and taken to hold.
    /// </summary>
    public bool Holds(string relation, Formula left, Formula right)
    {
        switch (relation)
        {
            case ">":
                return Holds("<", right, left);
            case ">=":
                return Holds("<=", right, left);
            case "!=":
                return !Holds("==", left, right);
            case "<=" when CannotBeNaN(left) && CannotBeNaN(right):
                return !Holds("<", right, left);
        }

        var comparison = new Formula(relation, left, right);
        Budget.Spend(comparison.Size);
        if (AsWritten.Truth(comparison) is { } constant)
        {
            return constant;
        }

        if (truths.TryGetValue(FormulaPrinter.Text(comparison), out bool truth))
        {
            return truth;
        }

        open ??= comparison;
        return true;
    }

    private static bool CannotBeNaN(Formula formula) =>
        formula
            .Nodes()
            .All(node => node.Head is Formula.NumberHead or Formula.NameHead or Formula.Negative or "+" or "*");
}
