using System.Globalization;

namespace RbfGen.Generators.Emit;

/// <summary>
/// Writes a graph as statements. What does not vary becomes a field; what is used twice, or is long, becomes a local.
/// </summary>
internal sealed class Scheduler
{
    private const int LongestExpression = 60;
    private readonly Dictionary<Node, string> fields = [];

    public IEnumerable<string> FieldDeclaration =>
        fields.Count == 0 ? [] : [$"private readonly V {string.Join(", ", fields.Values)};"];

    /// <summary>For each root in turn, the statements that it adds and the expression of its value.</summary>
    public List<(List<string> Statements, string Value)> Method(IReadOnlyList<Node> roots) =>
        Schedule(roots, hoists: true);

    /// <summary>The constructor's body. Call it after every method.</summary>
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
            Array.ForEach(before == 0 && !IsField(node) ? node.Args : [], Count);
        }

        (string Text, int Precedence) Write(Node node)
        {
            if (IsField(node))
            {
                return (
                    fields.TryGetValue(node, out string? field) ? field : fields[node] = Numbered("c", fields.Count),
                    3
                );
            }

            if (node.Args.Length == 0 || names.ContainsKey(node))
            {
                return (node.Args.Length == 0 ? node.Operation : names[node], 3);
            }

            string Operand(int i, int context) =>
                Write(node.Args[i]) is var (text, precedence) && precedence < context ? $"({text})" : text;
            (string Text, int Precedence) spelled = node.Operation switch
            {
                "+" or "-" => ($"{Operand(0, 0)} {node.Operation} {Operand(1, 1)}", 0),
                "*" or "/" => ($"{Operand(0, 1)} {node.Operation} {Operand(1, 2)}", 1),
                "neg" => ("-" + Operand(0, 3), 2),
                _ => (
                    $"{node.Operation}"
                        + $"{(node.Operation.StartsWith("Real.", StringComparison.Ordinal) && node.Args.All(arg => arg.IsLiteral) ? "<V>" : "")}"
                        + $"({string.Join(", ", node.Args.Select((_, i) => Operand(i, 0)))})",
                    3
                ),
            };
            if (uses[node] == 1 && spelled.Text.Length <= LongestExpression)
            {
                return spelled;
            }

            names[node] = Numbered("t", names.Count);
            statements.Add($"V {names[node]} = {spelled.Text};");
            return (names[node], 3);
        }

        roots.ToList().ForEach(Count);
        return
        [
            .. roots.Select(root =>
            {
                statements = [];
                string value = Write(root).Text;
                return (statements, value);
            }),
        ];
    }

    private static string Numbered(string prefix, int number) => prefix + number.ToString(CultureInfo.InvariantCulture);
}
