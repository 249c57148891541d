namespace RbfGen.Generators.Emit;

/// <summary>
/// This is one vector operation, or an input. <see cref="Operation"/> is an operator, a method, or the input's text.
/// </summary>
internal sealed class Node(int id, string operation, Node[] args, bool varies)
{
    public int Id { get; } = id;

    public string Operation { get; } = operation;

    public Node[] Args { get; } = args;

    public bool Varies { get; } = varies;

    public bool IsLiteral => Args.Length == 0 && (char.IsDigit(Operation[0]) || Operation[0] == '-');
}
