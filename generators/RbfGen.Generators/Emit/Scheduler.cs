using System.Globalization;

namespace RbfGen.Generators.Emit;

/// <summary>
/// This class writes a graph as statements. What does not vary becomes a field; what is used twice, or is long, becomes
/// a local.
/// </summary>
internal sealed class Scheduler
{
    private const int LongestExpression = 60;

    /// <summary>These are the precedences of C#'s expressions, from the loosest.</summary>
    private const int Additive = 0,
        Multiplicative = 1,
        Unary = 2,
        Atom = 3;

    private readonly Dictionary<Node, string> fields = [];

    public IEnumerable<string> FieldDeclaration =>
        fields.Count == 0 ? [] : [$"private readonly V {string.Join(", ", fields.Values)};"];

    /// <summary>Returns, for each root in turn, the statements that it adds and the expression of its value.</summary>
    public List<(List<string> Statements, string Value)> Method(IReadOnlyList<Node> roots) =>
        Schedule(roots, hoists: true);

    /// <summary>Returns the same with no fields, for a method that runs once.</summary>
    public List<(List<string> Statements, string Value)> Inline(IReadOnlyList<Node> roots) =>
        Schedule(roots, hoists: false);

    /// <summary>Returns the constructor's body. Call it after every method.</summary>
    public IEnumerable<string> Constructor() =>
        Schedule([.. fields.Keys], hoists: false)
            .Zip(fields.Values, (step, field) => step.Statements.Append($"{field} = {step.Value};"))
            .SelectMany(lines => lines);

    private List<(List<string> Statements, string Value)> Schedule(IReadOnlyList<Node> roots, bool hoists)
    {
        var uses = new Dictionary<Node, int>();
        var names = new Dictionary<Node, string>();
        List<string> statements = [];
        bool IsField(Node node) =>
            hoists && !node.Varies && !node.IsLiteral && !node.Operation.StartsWith("table", StringComparison.Ordinal);

        void Count(Node node)
        {
            uses[node] = uses.TryGetValue(node, out int before) ? before + 1 : 1;
            if (before == 0 && !IsField(node))
            {
                Array.ForEach(node.Args, Count);
            }
        }

        (string Text, int Precedence) Write(Node node)
        {
            if (IsField(node))
            {
                return (FieldOf(node), Atom);
            }

            if (node.Args.Length == 0)
            {
                return (node.Operation, Atom);
            }

            if (names.TryGetValue(node, out string? name))
            {
                return (name, Atom);
            }

            (string Text, int Precedence) spelled = Spell(node, Write);
            if (uses[node] == 1 && spelled.Text.Length <= LongestExpression)
            {
                return spelled;
            }

            names[node] = Numbered("t", names.Count);
            statements.Add($"V {names[node]} = {spelled.Text};");
            return (names[node], Atom);
        }

        foreach (Node root in roots)
        {
            Count(root);
        }

        List<(List<string>, string)> results = [];
        foreach (Node root in roots)
        {
            statements = [];
            string value = Write(root).Text;
            results.Add((statements, value));
        }

        return results;
    }

    private string FieldOf(Node node)
    {
        if (!fields.TryGetValue(node, out string? name))
        {
            name = Numbered("c", fields.Count);
            fields[node] = name;
        }

        return name;
    }

    private static (string Text, int Precedence) Spell(Node node, Func<Node, (string Text, int Precedence)> write)
    {
        string Operand(int i, int context)
        {
            (string text, int precedence) = write(node.Args[i]);
            return precedence < context ? $"({text})" : text;
        }

        string Call()
        {
            // Literals alone would not tell the compiler the number type.
            bool needsType =
                node.Operation.StartsWith("Real.", StringComparison.Ordinal) && node.Args.All(arg => arg.IsLiteral);
            string arguments = string.Join(", ", node.Args.Select((_, i) => Operand(i, Additive)));
            return $"{node.Operation}{(needsType ? "<V>" : "")}({arguments})";
        }

        return node.Operation switch
        {
            "+" or "-" => ($"{Operand(0, Additive)} {node.Operation} {Operand(1, Multiplicative)}", Additive),
            "*" or "/" => ($"{Operand(0, Multiplicative)} {node.Operation} {Operand(1, Unary)}", Multiplicative),
            "neg" => ("-" + Operand(0, Atom), Unary),
            _ => (Call(), Atom),
        };
    }

    private static string Numbered(string prefix, int number) => prefix + number.ToString(CultureInfo.InvariantCulture);
}
