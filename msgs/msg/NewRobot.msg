# A robot that joins the mission. It takes on the tasks that every robot has.

string name
# The area that it is in.
string start
string[] neighbors
